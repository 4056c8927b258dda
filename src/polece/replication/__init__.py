"""What the Snakemake workflow does: studies, their sources, stored results and the audit."""
