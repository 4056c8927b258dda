# Tables and figures.


rule study_exhibits:
    """One study's own table and figure."""
    input:
        [f"results/{{study}}/{name}" for name in ("selection.json", "policies.csv", "frontier.csv")],
        study=STUDY_FILE,
        step=step("study_exhibits"),
    output:
        multiext("results/{study}/table", ".tex", ".md", ".csv"),
        multiext("results/{study}/frontier", ".pdf", ".png"),
    log:
        "logs/{study}/exhibits.log",
    shell:
        job("--study {input.study:q} --folder results/{wildcards.study}")


rule draw_tree:
    """The tree that a study chose."""
    input:
        "results/{study}/selection.json",
        "results/{study}/policies.csv",
        study=STUDY_FILE,
        step=step("tree"),
    output:
        multiext("results/{study}/tree", ".pdf", ".png"),
    log:
        "logs/{study}/tree.log",
    shell:
        job("--study {input.study:q} --folder results/{wildcards.study}")


rule table:
    """One of the paper's tables."""
    input:
        lambda wildcards: PLAN.exhibit_inputs(wildcards.exhibit),
        step=step("table"),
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
    params:
        studies=of_exhibit("studies"),
        shows=of_exhibit("shows", "choices"),
        caption=of_exhibit("caption"),
    shell:
        job(
            "--studies {params.studies:q} --shows {params.shows:q} --caption {params.caption:q}"
            " --out {output.tex:q}"
        )


rule figure:
    """One of the paper's figures."""
    input:
        lambda wildcards: PLAN.exhibit_inputs(wildcards.exhibit),
        step=step("figure"),
    output:
        pdf="paper_figures/{exhibit}.pdf",
        png=report(
            "paper_figures/{exhibit}.png", caption="../captions/exhibit.rst", category="Figures"
        ),
    log:
        "logs/{exhibit}.figure.log",
    wildcard_constraints:
        exhibit=one_of(config["figures"]),
    params:
        studies=of_exhibit("studies"),
        caption=of_exhibit("caption"),
    shell:
        job("--studies {params.studies:q} --out {output.pdf:q}")


rule gather_exhibits:
    """One LaTeX document with every table and figure."""
    input:
        PLAN.exhibit_files(PLAN.exhibits),
        step=step("gather_exhibits"),
    output:
        "paper_figures/exhibits.tex",
    log:
        "logs/gather_exhibits.log",
    params:
        tables=list(config["tables"]),
        figures=list(config["figures"]),
        captions=[figure["caption"] for figure in config["figures"].values()],
    shell:
        job(
            "--tables {params.tables:q} --figures {params.figures:q}"
            " --captions {params.captions:q} --out {output:q}"
        )
