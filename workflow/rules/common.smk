# Checks the configuration, and joins the rules to the library's steps.

import json
import shlex

sys.path.insert(0, os.path.abspath("src"))

from polece.audit.manifest import commit
from polece.errors import PoleceError
from polece.replication import console, provenance, sources
from polece.replication.closing import closing_lines
from polece.replication.plan import AUDIT_FILES, Plan, one_of
from polece.replication.setup import check_setup


def or_exit(work, *arguments):
    try:
        return work(*arguments)
    except PoleceError as error:
        sys.exit(f"polece: error: {error}")


def step(name):
    """The input that names a rule's module in src/polece/steps, and changes when it is stale."""
    return lambda wildcards: provenance.stamp(name, *wildcards)


def job(flags=""):
    files = "{input.step:q} --reads {input:q} --writes {output:q}"
    return f"python -m polece.steps {files} -- {flags} 2>&1 | tee {{log:q}}"


def of_study(lookup):
    return lambda wildcards: lookup(wildcards.study)


def of_exhibit(key, default=None):
    return lambda wildcards: PLAN.exhibits[wildcards.exhibit].get(key, default)


ASKED = set(sys.argv)  # Snakemake has not yet parsed its targets
RAW = or_exit(sources.raw_folder, "download" in ASKED)
PLAN = Plan(config, or_exit(check_setup, config), RAW)
STUDY_FILE = of_study(lambda name: PLAN.study_files([name]))

if not (workflow.output_settings.dryrun or workflow.output_settings.verbose):
    console.one_line_a_job(logger)

# One BLAS thread a job: cores are not fought over, and no sum depends on their number.
THREADS = "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1"
PYTHON = 'python() {{ %s "$@"; }}' % shlex.quote(sys.executable)
shell.prefix(f"set -euo pipefail; export PYTHONPATH=src PYTHONUTF8=1 {THREADS}; {PYTHON}; ")


wildcard_constraints:
    study=r"\w+",
    start=r"\d+",
    stop=r"\d+",
