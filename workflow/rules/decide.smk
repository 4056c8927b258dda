# From estimates to choices, and the calibrated simulations.


rule critical_value:
    """Find the penalty at which all bounds hold at once."""
    input:
        estimates="results/{study}/estimates.json",
        step=step("critical_value"),
    output:
        "results/{study}/critical_value.json",
    log:
        "logs/{study}/critical_value.log",
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        method=config["method"],
        tolerance=config["tolerance"],
        draws=config["draws"] or 0,
    shell:
        job(
            "--estimates {input.estimates:q} --out {output:q} --alpha {params.alpha:q}"
            " --seed {params.seed:q} --method {params.method:q} --draws {params.draws:q}"
            " --tolerance {params.tolerance:q}"
        )


rule select:
    """Apply each rule, and bound every policy."""
    input:
        study=STUDY_FILE,
        estimates="results/{study}/estimates.json",
        critical="results/{study}/critical_value.json",
        step=step("select"),
    output:
        selection="results/{study}/selection.json",
        policies="results/{study}/policies.csv",
    log:
        "logs/{study}/select.log",
    shell:
        job(
            "--study {input.study:q} --estimates {input.estimates:q}"
            " --critical {input.critical:q} --selection {output.selection:q}"
            " --policies {output.policies:q}"
        )


rule frontier:
    """Trace the efficient decision frontier."""
    input:
        estimates="results/{study}/estimates.json",
        critical="results/{study}/critical_value.json",
        step=step("frontier"),
    output:
        "results/{study}/frontier.csv",
    log:
        "logs/{study}/frontier.log",
    shell:
        job("--estimates {input.estimates:q} --critical {input.critical:q} --out {output:q}")


rule simulate_part:
    """Run one job's share of a large simulation. The split changes no digit."""
    input:
        study=STUDY_FILE,
        estimates="results/{study}/estimates.json",
        step=step("simulate_part"),
    output:
        "results/{study}/parts/simulation_{start}-{stop}.json",
    log:
        "logs/{study}/simulate_{start}-{stop}.log",
    params:
        alpha=config["alpha"],
        seed=config["seed"],
    shell:
        job(
            "--study {input.study:q} --estimates {input.estimates:q} --out {output:q}"
            " --alpha {params.alpha:q} --seed {params.seed:q} --start {wildcards.start}"
            " --stop {wildcards.stop}"
        )


rule simulate:
    """Summarise regret, bounds and coverage for each rule."""
    input:
        study=STUDY_FILE,
        estimates="results/{study}/estimates.json",
        parts=of_study(PLAN.simulation_parts),
        step=step("simulate"),
    output:
        "results/{study}/simulation.csv",
    log:
        "logs/{study}/simulate.log",
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        draws=of_study(PLAN.simulation_draws),
    shell:
        job(
            "--study {input.study:q} --estimates {input.estimates:q} --parts {input.parts:q}"
            " --out {output:q} --alpha {params.alpha:q} --seed {params.seed:q}"
            " --draws {params.draws:q}"
        )
