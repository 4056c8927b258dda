# The calibrated simulations. The split into jobs changes no digit.


rule simulate_part:
    """Run one job's share of a large simulation."""
    input:
        study=study_file,
        estimates="results/{study}/estimates.json",
        code=code("simulate_part"),
    output:
        "results/{study}/parts/simulation_{start}-{stop}.json",
    log:
        "logs/{study}/simulate_{start}-{stop}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=30,
    params:
        alpha=config["alpha"],
        seed=config["seed"],
    message:
        "simulate_part {wildcards.study}"
    shell:
        "python {input.code[0]} --study {input.study:q} --estimates {input.estimates:q}"
        " --out {output:q} --alpha {params.alpha} --seed {params.seed} --start {wildcards.start}"
        " --stop {wildcards.stop} 2>&1 | tee {log:q}"


rule simulate:
    """Summarise regret, bounds and coverage for each rule."""
    input:
        study=study_file,
        estimates="results/{study}/estimates.json",
        parts=simulation_parts,
        code=code("simulate"),
    output:
        "results/{study}/simulation.csv",
    log:
        "logs/{study}/simulate.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=30,
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        draws=simulation_draws,
    message:
        "simulate {wildcards.study}"
    shell:
        "python {input.code[0]} --study {input.study:q} --estimates {input.estimates:q}"
        " --parts {input.parts:q} --out {output:q} --alpha {params.alpha} --seed {params.seed}"
        " --draws {params.draws} 2>&1 | tee {log:q}"
