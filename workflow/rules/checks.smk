# Coverage, robustness and rivals. None is part of the default run.


rule coverage_part:
    """Rerun the whole estimator on reshuffled or simulated trials."""
    input:
        lambda wildcards: PLAN.coverage_inputs(wildcards.kind, wildcards.case),
        step=step("coverage_part"),
    output:
        "results/coverage/{kind}/{case}/{start}-{stop}.csv",
    log:
        "logs/coverage/{kind}/{case}/{start}-{stop}.log",
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        draws=config["coverage_draws"],
    shell:
        job(
            "--kind {wildcards.kind} --case {wildcards.case} --start {wildcards.start}"
            " --stop {wildcards.stop} --alpha {params.alpha:q} --seed {params.seed:q}"
            " --draws {params.draws:q} --out {output:q}"
        )


rule coverage:
    """How often the plain and the default bounds hold."""
    input:
        PLAN.study_files(PLAN.placebos),
        parts=lambda wildcards: PLAN.coverage_parts(),
        step=step("coverage"),
    output:
        rates="results/coverage.csv",
        table=expand("paper_figures/coverage.{suffix}", suffix=["tex", "md", "csv"]),
    log:
        "logs/coverage.log",
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        placebos=PLAN.placebos,
    shell:
        job(
            "--parts {input.parts:q} --placebos {params.placebos:q} --alpha {params.alpha:q}"
            " --seed {params.seed:q} --out {output.rates:q} --table {output.table[0]:q}"
        )


rule archive_placebos:
    """Rewrite the archived coverage of the paper's trials, from the raw files."""
    input:
        parts=PLAN.coverage_parts(simulated=False),
        step=step("archive_placebos"),
    log:
        "logs/archive_placebos.log",
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        draws=config["coverage_draws"],
        studies=[name for name in PLAN.placebos if name in PLAN.paper],
    shell:
        job(
            "--parts {input.parts:q} --studies {params.studies:q} --alpha {params.alpha:q}"
            " --seed {params.seed:q} --draws {params.draws:q}"
        )


rule variants:
    """One study's choice and bound under each of its variants."""
    input:
        study=STUDY_FILE,
        estimates="results/{study}/estimates.json",
        critical="results/{study}/critical_value.json",
        sample=of_study(PLAN.sample),
        step=step("variants"),
    output:
        "results/{study}/variants.csv",
    log:
        "logs/{study}/variants.log",
    shell:
        job(
            "--study {input.study:q} --estimates {input.estimates:q}"
            " --critical {input.critical:q} --sample {input.sample:q} --out {output:q}"
        )


rule robustness:
    """How firm each conclusion is: one table and one figure."""
    input:
        expand("results/{study}/{name}", study=PLAN.varied, name=["selection.json", "policies.csv"]),
        variants=expand("results/{study}/variants.csv", study=PLAN.varied),
        step=step("robustness"),
    output:
        rows="results/robustness.csv",
        exhibit=expand(
            "paper_figures/robustness.{suffix}", suffix=["tex", "md", "csv", "pdf", "png"]
        ),
    log:
        "logs/robustness.log",
    shell:
        job("--variants {input.variants:q} --out {output.rows:q} --exhibit {output.exhibit[0]:q}")


rule rivals:
    """One study's calibrated simulation with PoLeCe's rivals."""
    input:
        study=STUDY_FILE,
        estimates="results/{study}/estimates.json",
        step=step("rivals"),
    output:
        "results/{study}/rivals.csv",
    log:
        "logs/{study}/rivals.log",
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        draws=of_study(PLAN.simulation_draws),
    shell:
        job(
            "--study {input.study:q} --estimates {input.estimates:q} --out {output:q}"
            " --alpha {params.alpha:q} --seed {params.seed:q} --draws {params.draws:q}"
        )


rule comparison:
    """Table 6's experiment with the winner's-curse corrections and empirical Bayes."""
    input:
        rivals=expand("results/{study}/rivals.csv", study=PLAN.simulated),
        step=step("comparison"),
    output:
        rows="results/comparison.csv",
        exhibit=multiext("paper_figures/comparison", ".tex", ".md", ".csv", ".pdf", ".png"),
    log:
        "logs/comparison.log",
    shell:
        job("--rivals {input.rivals:q} --out {output.rows:q} --exhibit {output.exhibit[0]:q}")
