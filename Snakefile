# Replicate "Policy Learning with Confidence". `snakemake --list-target-rules` lists the targets.

from snakemake.utils import min_version

min_version("9.0")


configfile: "config/config.yaml"


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/decide.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/checks.smk"


rule all:
    """Every table and figure of the paper, with the files behind them and the audit."""
    default_target: True
    input:
        target_files(PAPER_STUDIES),
        "paper_figures/exhibits.tex",
        AUDIT_FILES,


rule audit:
    """Each printed number beside ours: results/audit.csv and results/report.html."""
    input:
        AUDIT_FILES,


rule tables:
    """Tables 1 to 6."""
    input:
        exhibit_files(config["tables"]),


rule figures:
    """Figures 1 to 3."""
    input:
        exhibit_files(config["figures"]),


rule simulations:
    """The calibrated simulations and their table."""
    input:
        exhibit_files(SIMULATION_TABLES),


for target, members in TARGETS.items():

    rule:
        name:
            target
        input:
            target_files(members),


onstart:
    hold_lock()


onsuccess:
    say_sources()
