# Tables and figures.


rule study_exhibits:
    """One study's own table and figure."""
    input:
        study_file,
        "results/{study}/selection.json",
        "results/{study}/policies.csv",
        "results/{study}/frontier.csv",
        code=code("study_exhibits"),
    output:
        multiext("results/{study}/table", ".tex", ".md", ".csv"),
        multiext("results/{study}/frontier", ".pdf", ".png"),
    log:
        "logs/{study}/exhibits.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "study_exhibits {wildcards.study}"
    shell:
        "python {input.code[0]} --study {wildcards.study} 2>&1 | tee {log:q}"


rule table:
    """One of the paper's tables."""
    input:
        exhibit_inputs,
        code=code("table"),
    output:
        tex="paper_figures/{exhibit}.tex",
        md="paper_figures/{exhibit}.md",
        csv=report(
            "paper_figures/{exhibit}.csv", caption="../captions/exhibit.rst", category="Tables"
        ),
    log:
        "logs/{exhibit}.table.log",
    wildcard_constraints:
        exhibit=one_of(config["tables"]),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        studies=exhibit_setting("studies"),
        shows=exhibit_setting("shows", "choices"),
        caption=exhibit_setting("caption"),
    message:
        "table {wildcards.exhibit}"
    shell:
        "python {input.code[0]} --studies {params.studies} --shows {params.shows}"
        " --caption {params.caption:q} --out {output.tex:q} 2>&1 | tee {log:q}"


rule figure:
    """One of the paper's figures."""
    input:
        exhibit_inputs,
        code=code("figure"),
    output:
        pdf="paper_figures/{exhibit}.pdf",
        png=report(
            "paper_figures/{exhibit}.png", caption="../captions/exhibit.rst", category="Figures"
        ),
    log:
        "logs/{exhibit}.figure.log",
    wildcard_constraints:
        exhibit=one_of(config["figures"]),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        studies=exhibit_setting("studies"),
        caption=exhibit_setting("caption"),
    message:
        "figure {wildcards.exhibit}"
    shell:
        "python {input.code[0]} --studies {params.studies} --out {output.pdf:q}"
        " 2>&1 | tee {log:q}"


rule gather_exhibits:
    """One LaTeX document with every table and figure."""
    input:
        exhibits=exhibit_files(EXHIBITS),
        code=code("gather_exhibits"),
    output:
        "paper_figures/exhibits.tex",
    log:
        "logs/gather_exhibits.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        tables=list(config["tables"]),
        figures=list(config["figures"]),
        captions=[figure["caption"] for figure in config["figures"].values()],
    message:
        "gather exhibits"
    shell:
        "python {input.code[0]} --tables {params.tables} --figures {params.figures}"
        " --captions {params.captions:q} --out {output:q} 2>&1 | tee {log:q}"
