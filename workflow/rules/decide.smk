# From estimates to choices.


rule critical_value:
    """Find the penalty at which all bounds hold at once."""
    input:
        estimates="results/{study}/estimates.json",
        code=code("critical_value"),
    output:
        "results/{study}/critical_value.json",
    log:
        "logs/{study}/critical_value.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=30,
    params:
        alpha=config["alpha"],
        seed=config["seed"],
        method=config["method"],
        draws=config["draws"] or 0,
        tolerance=config["tolerance"],
    message:
        "critical_value {wildcards.study}"
    shell:
        "python {input.code[0]} --estimates {input.estimates:q} --out {output:q}"
        " --alpha {params.alpha} --seed {params.seed} --method {params.method}"
        " --draws {params.draws} --tolerance {params.tolerance} 2>&1 | tee {log:q}"


rule select:
    """Apply each rule, and bound every policy."""
    input:
        study=study_file,
        estimates="results/{study}/estimates.json",
        critical="results/{study}/critical_value.json",
        code=code("select_policy"),
    output:
        selection="results/{study}/selection.json",
        policies="results/{study}/policies.csv",
    log:
        "logs/{study}/select.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "select {wildcards.study}"
    shell:
        "python {input.code[0]} --study {input.study:q} --estimates {input.estimates:q}"
        " --critical {input.critical:q} --selection {output.selection:q}"
        " --policies {output.policies:q} 2>&1 | tee {log:q}"


rule frontier:
    """Trace the efficient decision frontier."""
    input:
        estimates="results/{study}/estimates.json",
        critical="results/{study}/critical_value.json",
        code=code("frontier"),
    output:
        "results/{study}/frontier.csv",
    log:
        "logs/{study}/frontier.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "frontier {wildcards.study}"
    shell:
        "python {input.code[0]} --estimates {input.estimates:q} --critical {input.critical:q}"
        " --out {output:q} 2>&1 | tee {log:q}"
