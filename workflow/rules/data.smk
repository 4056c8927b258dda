# From data files to estimates.


rule ingest:
    """Verify the data file, filter it, and count the rows that each step keeps."""
    input:
        study=study_file,
        data=data_file,
        covariance=covariance_file,
        code=code("ingest"),
    output:
        sample="results/{study}/sample.csv",
        record="results/{study}/ingest.json",
    log:
        "logs/{study}/ingest.log",
    wildcard_constraints:
        study=one_of(SCORED),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        checksum=data_checksum,
    message:
        "ingest {wildcards.study}"
    shell:
        "python {input.code[0]} --study {input.study:q} --data {input.data:q}"
        " --sample {output.sample:q} --record {output.record:q} 2>&1 | tee {log:q}"


rule score:
    """Estimate every option's value, and their covariance."""
    input:
        study=study_file,
        sample="results/{study}/sample.csv",
        record="results/{study}/ingest.json",
        covariance=covariance_file,
        archive=archive_file,
        code=code("score"),
    output:
        record="results/{study}/estimates.json",
        table="results/{study}/estimates.csv",
        covariance="results/{study}/covariance.csv",
    log:
        "logs/{study}/score.log",
    wildcard_constraints:
        study=one_of(SCORED),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        seed=scoring_seed,
    message:
        "score {wildcards.study}"
    shell:
        "python {input.code[0]} --study {input.study:q} --sample {input.sample:q}"
        " --record {input.record:q} --archive {input.archive:q} --seed {params.seed}"
        " 2>&1 | tee {log:q}"


rule restore:
    """Take the archived estimates of a study whose raw file is absent."""
    input:
        study=study_file,
        archive=archive_file,
        code=code("restore"),
    output:
        record="results/{study}/estimates.json",
        table="results/{study}/estimates.csv",
        covariance="results/{study}/covariance.csv",
    log:
        "logs/{study}/restore.log",
    wildcard_constraints:
        study=one_of(RESTORED),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "restore {wildcards.study}"
    shell:
        "python {input.code[0]} --study {input.study:q} --archive {input.archive:q}"
        " --out {output.record:q} 2>&1 | tee {log:q}"


rule download:
    """Fetch and verify the raw files. No other rule uses the network."""
    input:
        studies=[study_files()[name] for name, study in STUDIES.items() if "url" in study.data],
        code=code("download"),
    log:
        "logs/download.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        folder=lambda wildcards: str(RAW),
        mirror=config["mirror"] or [],
    message:
        "download"
    shell:
        "python {input.code[0]} --studies {input.studies:q} --folder {params.folder:q}"
        " --mirror {params.mirror:q} 2>&1 | tee {log:q}"


rule archive:
    """Rewrite the archived estimates from the raw files."""
    input:
        estimates=[
            f"results/{name}/estimates.json"
            for name in PAPER_STUDIES
            if "file" in STUDIES[name].data
        ],
        code=code("archive"),
    log:
        "logs/archive.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "archive"
    shell:
        "python {input.code[0]} --estimates {input.estimates:q} --folder data/archive"
        " 2>&1 | tee {log:q}"
