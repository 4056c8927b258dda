# The audit, the report and the manifest. The verdict comes last, so a failure leaves the report.


rule compare:
    """Set each printed entry beside ours."""
    input:
        PLAN.audited(),
        published="data/published.csv",
        paper="data/published.yaml",
        references="data/references.csv",
        step=step("compare"),
    output:
        table=report("results/audit.csv", caption="../captions/audit.rst", category="Audit"),
        summary="results/audit.json",
    log:
        "logs/compare.log",
    shell:
        job(
            "--published {input.published:q} --paper {input.paper:q}"
            " --references {input.references:q} --table {output.table:q}"
            " --summary {output.summary:q}"
        )


rule write_report:
    """One page for a referee. It waits for a check only if that is asked for too."""
    input:
        PLAN.study_files(PLAN.paper),
        "data/archive/placebos.csv",
        [
            f"results/{check}.csv"
            for check in ("coverage", "robustness", "comparison")
            if check in ASKED
        ],
        paper="data/published.yaml",
        results=[
            *PLAN.target_files(PLAN.paper),
            *rules.compare.output,
            *rules.gather_exhibits.output,
        ],
        step=step("report"),
    output:
        "results/report.html",
    log:
        "logs/write_report.log",
    shell:
        job("--paper {input.paper:q} --results {input.results:q} --out {output:q}")


rule manifest:
    """The commit, versions, settings and checksums."""
    input:
        inputs=PLAN.tracked(),
        raw=PLAN.raw_files(),
        outputs=[*rules.write_report.input.results, *rules.write_report.output],
        step=step("manifest"),
    output:
        "results/manifest.json",
    log:
        "logs/manifest.log",
    params:
        commit=lambda wildcards: commit(),
        settings=lambda wildcards: json.dumps(PLAN.settings),
    shell:
        job(
            "--commit {params.commit:q} --settings {params.settings:q} --inputs {input.inputs:q}"
            " --raw {input.raw:q} --outputs {input.outputs:q} --out {output:q}"
        )


rule verdict:
    """Fail if a number differs with no recorded explanation."""
    input:
        summary="results/audit.json",
        manifest="results/manifest.json",
        step=step("verdict"),
    output:
        "results/verdict.txt",
    log:
        "logs/verdict.log",
    shell:
        job("--summary {input.summary:q} --manifest {input.manifest:q} --out {output:q}")


rule verify:
    """Check every file against the manifest, and compute nothing."""
    input:
        raw=PLAN.raw_files(),
        step=step("verify"),
    log:
        "logs/verify.log",
    localrule: True
    shell:
        job("--raw {input.raw:q}")
