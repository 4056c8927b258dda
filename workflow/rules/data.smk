# From data files to estimates.


rule ingest:
    """Verify the data file, filter it, and count the rows that each step keeps."""
    input:
        study=STUDY_FILE,
        data=of_study(PLAN.data_file),
        covariance=of_study(PLAN.covariance),
        step=step("ingest"),
    output:
        sample="results/{study}/sample.csv",
        record="results/{study}/ingest.json",
    log:
        "logs/{study}/ingest.log",
    params:
        outside=of_study(PLAN.outside_digests),
    shell:
        job(
            "--study {input.study:q} --data {input.data:q} --sample {output.sample:q}"
            " --record {output.record:q}"
        )


rule score:
    """Estimate every option's value, and their covariance."""
    input:
        study=STUDY_FILE,
        sample="results/{study}/sample.csv",
        record="results/{study}/ingest.json",
        covariance=of_study(PLAN.covariance),
        archive=of_study(PLAN.archive),
        step=step("score"),
    output:
        record="results/{study}/estimates.json",
        table="results/{study}/estimates.csv",
        covariance="results/{study}/covariance.csv",
    log:
        "logs/{study}/score.log",
    wildcard_constraints:
        study=one_of(PLAN.scored),
    params:
        seed=of_study(PLAN.scoring_seed),
        outside=of_study(PLAN.outside_digests),
    shell:
        job(
            "--study {input.study:q} --sample {input.sample:q} --record {input.record:q}"
            " --archive {input.archive:q} --seed {params.seed:q}"
        )


rule restore:
    """Take the archived estimates of a study whose raw file is absent."""
    input:
        study=STUDY_FILE,
        archive=of_study(PLAN.archive),
        step=step("restore"),
    output:
        record="results/{study}/estimates.json",
        table="results/{study}/estimates.csv",
        covariance="results/{study}/covariance.csv",
    log:
        "logs/{study}/restore.log",
    wildcard_constraints:
        study=one_of(PLAN.restored),
    shell:
        job("--study {input.study:q} --archive {input.archive:q} --out {output.record:q}")


rule download:
    """Fetch and verify the raw files. No other rule uses the network."""
    input:
        studies=PLAN.study_files(
            name for name, study in PLAN.studies.items() if "url" in study.data
        ),
        step=step("download"),
    log:
        "logs/download.log",
    localrule: True
    params:
        folder=lambda wildcards: str(RAW),
        mirror=config["mirror"] or [],
    shell:
        job("--studies {input.studies:q} --folder {params.folder:q} --mirror {params.mirror:q}")


rule archive:
    """Rewrite the archived estimates from the raw files."""
    input:
        estimates=expand("results/{study}/estimates.json", study=PLAN.from_raw_files()),
        step=step("archive"),
    log:
        "logs/archive.log",
    shell:
        job("--estimates {input.estimates:q} --folder data/archive")
