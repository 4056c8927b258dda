# Checks the configuration, and holds the functions that the rules use to name their files.

import fcntl
import json
import os
import shlex
import sys
from functools import cache
from pathlib import Path

sys.path.insert(0, os.path.abspath("src"))

from polece.audit.manifest import commit
from polece.errors import PoleceError
from polece.replication import sources
from polece.replication.closing import closing_lines
from polece.replication.dependencies import library_files
from polece.replication.setup import check_setup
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
SIMULATION_TABLES = [
    name for name in config["tables"] if EXHIBITS[name].get("shows") == "simulations"
]
TARGETS = {name: [name] for name in STUDIES} | config["groups"]
PLACEBOS = [name for name, study in STUDIES.items() if "placebo" in study.spec]
VARIED = [name for name in dict.fromkeys([*PAPER_STUDIES, *STUDIES]) if STUDIES[name].variants]
AUDIT_FILES = [
    f"results/{name}" for name in ("audit.csv", "report.html", "manifest.json", "verdict.txt")
]
ENVIRONMENT = os.path.abspath("environment.yml")

# One BLAS thread a job: cores are not fought over, and no sum depends on their number.
THREADS = "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1"
PYTHON = 'python() {{ %s "$@"; }}' % shlex.quote(sys.executable)
shell.prefix(f"set -euo pipefail; export PYTHONPATH=src PYTHONUTF8=1 {THREADS}; {PYTHON}; ")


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
    return [
        f"results/{wildcards.study}/parts/simulation_{part}.json" for part in parts if parts[1:]
    ]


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
    names += ["simulation.csv"] if STUDIES[name].section != "allocate" else []
    return [f"results/{name}/{file}" for file in names] + sample_of(name)


def target_files(studies):
    """These studies' results, and each exhibit that needs no other study."""
    own = [name for name, item in EXHIBITS.items() if set(item["studies"]) <= set(studies)]
    return [file for name in studies for file in study_results(name)] + exhibit_files(own)


def sample_of(name):
    return [f"results/{name}/sample.csv", f"results/{name}/ingest.json"] if name in SCORED else []


def sample_files(wildcards):
    return sample_of(wildcards.study)


def placebo_inputs(wildcards):
    name = wildcards.case
    return [study_files()[name], *sample_of(name)] if wildcards.kind == "placebo" else []


def coverage_parts(wildcards):
    from polece.coverage.designs import DESIGNS

    cases = [f"placebo/{name}" for name in PLACEBOS if DATA[name]]
    cases += [f"simulated/{name}" for name in [*DESIGNS, "random"]]
    parts = spans(config["coverage_replications"], config["coverage_replications_per_job"])
    return expand("results/coverage/{case}/{part}.csv", case=cases, part=parts)


def audit_inputs(wildcards):
    needed = ("estimates.json", "critical_value.json", "simulation.csv")
    results = [file for name in PAPER_STUDIES for file in study_results(name)]
    studies = [study_files()[name] for name in PAPER_STUDIES]
    return [file for file in results if file.endswith(needed)] + studies


def finished_checks(wildcards):
    """As inputs these would start the checks again; as checksums they only refresh the report."""
    return [checksum(Path(f"results/{name}.csv")) for name in ("coverage", "robustness")]


def raw_files(wildcards):
    return sorted({DATA[name] for name in PAPER_STUDIES if "file" in STUDIES[name].data} - {None})


def tracked_inputs(wildcards):
    found = ["config/config.yaml", "data/published.csv", "data/published.yaml"]
    for name in PAPER_STUDIES:
        found += [str(study_files()[name]), STUDIES[name].data.get("path")]
        found += [f"data/archive/{name}.json"] if name in ARCHIVED else []
    return sorted(set(found) - {None})


def current_commit(wildcards):
    return commit()


def run_settings(wildcards):
    keys = ("alpha", "seed", "method", "tolerance", "draws", "simulation_draws")
    return json.dumps({key: config[key] for key in keys})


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
    involved = {
        job.wildcards.study for job in workflow.dag.jobs if job.name in ("score", "restore")
    }
    audited = any(job.name == "verdict" for job in workflow.dag.jobs)
    names = [name for name in STUDIES if name in involved]
    print(closing_lines(names, RAW, audited), file=sys.stderr)
