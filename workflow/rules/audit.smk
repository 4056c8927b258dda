# The audit, the report and the manifest. The verdict comes last, so a failure leaves the report.


rule compare:
    """Set each printed entry beside ours."""
    input:
        published="data/published.csv",
        paper="data/published.yaml",
        results=audit_inputs,
        code=code("audit"),
    output:
        table=report("results/audit.csv", caption="../captions/audit.rst", category="Audit"),
        summary="results/audit.json",
    log:
        "logs/compare.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "compare with the paper"
    shell:
        "python {input.code[0]} --published {input.published:q} --paper {input.paper:q}"
        " --table {output.table:q} --summary {output.summary:q} 2>&1 | tee {log:q}"


rule write_report:
    """One page for a referee."""
    input:
        paper="data/published.yaml",
        audit=rules.compare.output,
        results=[file for name in PAPER_STUDIES for file in study_results(name)],
        code=code("report"),
    output:
        "results/report.html",
    log:
        "logs/write_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        checks=finished_checks,
    message:
        "report"
    shell:
        "python {input.code[0]} --paper {input.paper:q} --out {output:q} 2>&1 | tee {log:q}"


rule manifest:
    """The commit, versions, seed and checksums."""
    input:
        sources=tracked_inputs,
        raw=raw_files,
        outputs=[
            *target_files(PAPER_STUDIES),
            *rules.compare.output,
            *rules.gather_exhibits.output,
            *rules.write_report.output,
        ],
        code=code("manifest"),
    output:
        "results/manifest.json",
    log:
        "logs/manifest.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        commit=current_commit,
        settings=run_settings,
    message:
        "manifest"
    shell:
        "python {input.code[0]} --commit {params.commit} --settings {params.settings:q}"
        " --inputs {input.sources:q} --raw {input.raw:q} --outputs {input.outputs:q}"
        " --out {output:q} 2>&1 | tee {log:q}"


rule verdict:
    """Fail if an entry differs with no recorded explanation."""
    input:
        summary="results/audit.json",
        manifest="results/manifest.json",
        code=code("verdict"),
    output:
        "results/verdict.txt",
    log:
        "logs/verdict.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "verdict"
    shell:
        "python {input.code[0]} --summary {input.summary:q} --out {output:q} 2>&1 | tee {log:q}"
