"""Checks the configuration, and holds the functions that the rules use to name their files."""

import fcntl
import os
import shlex
import sys
from functools import cache
from pathlib import Path

sys.path.insert(0, os.path.abspath("src"))

from polece.errors import PoleceError
from polece.replication import sources
from polece.replication.dependencies import library_files
from polece.replication.setup import check_setup, closing_lines
from polece.replication.study import study_files

try:
    STUDIES = check_setup(config)
except PoleceError as error:
    sys.exit(f"polece: error: {error}")

RAW = Path(os.environ.get("POLECE_RAW_DIR") or "data/raw").expanduser()
DATA = {name: sources.locate(study, RAW) for name, study in STUDIES.items()}
ARCHIVED = [name for name in STUDIES if Path(f"data/archive/{name}.json").exists()]
RESTORED = [name for name in ARCHIVED if DATA[name] is None]
SCORED = [name for name in STUDIES if name not in RESTORED]
EXHIBITS = config["tables"] | config["figures"]
PAPER_STUDIES = list(dict.fromkeys(name for item in EXHIBITS.values() for name in item["studies"]))
SIMULATION_TABLES = [name for name in config["tables"] if EXHIBITS[name].get("shows") == "simulations"]
TARGETS = {name: [name] for name in STUDIES} | config["groups"]
ENVIRONMENT = os.path.abspath("environment.yml")

# One BLAS thread a job: cores are not fought over, and no sum depends on their number.
THREADS = "OMP_NUM_THREADS OPENBLAS_NUM_THREADS MKL_NUM_THREADS VECLIB_MAXIMUM_THREADS".split()
shell.prefix(
    "set -euo pipefail; "
    f"export PYTHONPATH=src PYTHONUTF8=1 {' '.join(name + '=1' for name in THREADS)}; "
    "python() {{ " + shlex.quote(sys.executable) + ' "$@"; }}; '
)


wildcard_constraints:
    study=r"\w+",
    start=r"\d+",
    stop=r"\d+",


def one_of(names):
    return "|".join(names) or "(?!)"


def code(script):
    """A script, then the library files that it imports: editing any of them reruns the rule."""
    path = Path(f"workflow/scripts/{script}.py")
    return [path, *library_files(path)]


def study_file(wildcards):
    return study_files()[wildcards.study]


def data_file(wildcards):
    return DATA[wildcards.study] or RAW / STUDIES[wildcards.study].data["file"]


@cache
def checksum(path):
    return sources.sha256(path) if path.is_file() else None


def data_checksum(wildcards):
    """A file that is swapped for an older one must be read again too."""
    return checksum(data_file(wildcards))


def covariance_file(wildcards):
    return STUDIES[wildcards.study].analysis.get("covariance", [])


def archive_file(wildcards):
    return f"data/archive/{wildcards.study}.json" if wildcards.study in ARCHIVED else []


def scoring_seed(wildcards):
    """Only cross-fitting draws anything."""
    return config["seed"] if STUDIES[wildcards.study].analysis.get("folds", 1) > 1 else 0


def spans(total, size):
    return [f"{start}-{min(start + size, total)}" for start in range(0, total, size)]


def simulation_draws(wildcards):
    return STUDIES[wildcards.study].spec.get("simulation_draws", config["simulation_draws"])


def simulation_parts(wildcards):
    parts = spans(simulation_draws(wildcards), config["simulation_draws_per_job"])
    return [f"results/{wildcards.study}/parts/simulation_{part}.json" for part in parts if parts[1:]]


def exhibit_setting(key, default=None):
    return lambda wildcards: EXHIBITS[wildcards.exhibit].get(key, default)


def exhibit_inputs(wildcards):
    exhibit = EXHIBITS[wildcards.exhibit]
    names = ["selection.json", "policies.csv"]
    if wildcards.exhibit in SIMULATION_TABLES:
        names = ["simulation.csv"]
    elif wildcards.exhibit in config["figures"]:
        names.append("frontier.csv")
    results = expand("results/{study}/{name}", study=exhibit["studies"], name=names)
    return results + [study_files()[name] for name in exhibit["studies"]]


def exhibit_files(exhibits):
    return [
        f"paper_figures/{name}.{suffix}"
        for name in exhibits
        for suffix in (["pdf", "png"] if name in config["figures"] else ["tex", "md", "csv"])
    ]


def study_results(name):
    names = ["estimates.json", "estimates.csv", "covariance.csv", "critical_value.json"]
    names += ["selection.json", "policies.csv", "frontier.csv", "frontier.pdf", "frontier.png"]
    names += ["table.tex", "table.md", "table.csv"]
    names += ["sample.csv", "ingest.json"] if name in SCORED else []
    names += ["simulation.csv"] if STUDIES[name].section != "allocate" else []
    return [f"results/{name}/{file}" for file in names]


def target_files(studies):
    """These studies' results, and each exhibit that needs no other study."""
    own = [name for name, item in EXHIBITS.items() if set(item["studies"]) <= set(studies)]
    return [file for name in studies for file in study_results(name)] + exhibit_files(own)


def hold_lock():
    """The system lets go of this lock when the run ends, however it ends."""
    descriptor = os.open(".snakemake/running", os.O_CREAT | os.O_RDWR)
    try:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        sys.exit("polece: error: another run is at work in this folder")
    except OSError:
        logger.warning("This file system has no locks: do not start a second run here.")


def say_sources():
    involved = {job.wildcards.get("study") for job in workflow.dag.jobs}
    print(closing_lines([name for name in STUDIES if name in involved], RAW), file=sys.stderr)
