# Coverage and robustness. Neither is part of the default run.


rule coverage_part:
    """Rerun the whole estimator on reshuffled or simulated trials."""
    input:
        sample=placebo_inputs,
        code=code("coverage_part"),
    output:
        "results/coverage/{kind}/{case}/{start}-{stop}.csv",
    log:
        "logs/coverage/{kind}/{case}/{start}-{stop}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        draws=config["coverage_draws"],
    message:
        "coverage of {wildcards.case}, from replication {wildcards.start}"
    shell:
        "python {input.code[0]} --kind {wildcards.kind} --case {wildcards.case}"
        " --start {wildcards.start} --stop {wildcards.stop} --alpha {params.alpha}"
        " --seed {params.seed} --draws {params.draws} --out {output:q} 2>&1 | tee {log:q}"


rule coverage:
    """How often the plain and the default bounds hold."""
    input:
        parts=coverage_parts,
        studies=[study_files()[name] for name in PLACEBOS],
        code=code("coverage"),
    output:
        rates="results/coverage.csv",
        table=expand("paper_figures/coverage.{suffix}", suffix=["tex", "md", "csv"]),
    log:
        "logs/coverage.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        placebos=PLACEBOS,
    message:
        "coverage"
    shell:
        "python {input.code[0]} --parts {input.parts:q} --placebos {params.placebos}"
        " --alpha {params.alpha} --seed {params.seed} --out {output.rates:q}"
        " --table {output.table[0]:q} 2>&1 | tee {log:q}"


rule variants:
    """One study's choice and bound under each of its variants."""
    input:
        study=study_file,
        estimates="results/{study}/estimates.json",
        critical="results/{study}/critical_value.json",
        sample=sample_files,
        code=code("variants"),
    output:
        "results/{study}/variants.csv",
    log:
        "logs/{study}/variants.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    message:
        "variants {wildcards.study}"
    shell:
        "python {input.code[0]} --study {input.study:q} --estimates {input.estimates:q}"
        " --critical {input.critical:q} --sample {input.sample:q} --out {output:q}"
        " 2>&1 | tee {log:q}"


rule robustness:
    """How firm each conclusion is: one table and one figure."""
    input:
        variants=expand("results/{study}/variants.csv", study=VARIED),
        panels=expand(
            "results/{study}/{name}", study=VARIED, name=["selection.json", "policies.csv"]
        ),
        code=code("robustness"),
    output:
        rows="results/robustness.csv",
        exhibit=expand(
            "paper_figures/robustness.{suffix}", suffix=["tex", "md", "csv", "pdf", "png"]
        ),
    log:
        "logs/robustness.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "robustness"
    shell:
        "python {input.code[0]} --variants {input.variants:q} --out {output.rows:q}"
        " --exhibit {output.exhibit[0]:q} 2>&1 | tee {log:q}"
