"""The whole command on a large CSV file, against pandas' reader followed by the function."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import Row, agree, seconds

ROWS = 3_000_000
_PAIRS = 20  # the two take turns, so that a busy machine slows both alike
_WRITE = """
import sys, numpy as np, pandas as pd
path, rows, unused, delimiter, decimal = sys.argv[1:]
random, rows = np.random.default_rng(1), int(rows)
arm, x = random.integers(3, size=rows), random.normal(size=rows).round(4)
data = {"y": (arm / 10 + x + random.normal(size=rows)).round(5), "x": x}
data |= {"arm": np.array(["Control", "Cash", "Food"])[arm], "site": random.integers(50, size=rows)}
data |= {"school": random.integers(rows // 30, size=rows)}
data |= {f"q{at}": random.integers(1000, size=rows) for at in range(int(unused))}
pd.DataFrame(data).to_csv(path, index=False, sep=delimiter, decimal=decimal)
"""
_PANDAS = """
import sys, json, pandas, polece
data = pandas.read_csv(sys.argv[1], sep=sys.argv[2], decimal=sys.argv[3])
roles = {"covariates": "x", "strata": "site", "cluster": "school"}
print(json.dumps(polece.trial(data, outcome="y", arm="arm", **roles).to_dict()))
"""
# A process inherits its parent's peak memory, so a small one stands between.
_MEASURE = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
printed = json.loads(subprocess.check_output(sys.argv[1:]))
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([time.perf_counter() - start, peak, printed]))
"""
# Both readers may use every core. Arrow would take this limit, which is meant for linear algebra.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "OMP_NUM_THREADS"}
_FLAGS = "--outcome y --arm arm --covariates x --strata site --cluster school --json"


def _measured(*arguments: object) -> tuple[float, float, float]:
    """Seconds, peak megabytes and the bound."""
    command = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
    time, peak, printed = json.loads(subprocess.check_output(command, env=_ENVIRONMENT))
    return time, peak / 1e3, printed["rules"]["polece"]["bound"]


def large_files() -> Iterator[Row]:
    for form, (unused, *marks) in {
        "5 columns": (0, ",", "."),
        "25 more, unused": (25, ",", "."),
        "semicolons and decimal commas": (0, ";", ","),
    }.items():
        with TemporaryDirectory() as folder:
            path = Path(folder, "trial.csv")
            write = sys.executable, "-c", _WRITE, path, ROWS, unused, *marks
            subprocess.run(list(map(str, write)), check=True)
            commands = (
                ("-m", "polece", "trial", path, *_FLAGS.split()),
                ("-c", _PANDAS, path, *marks),
            )
            runs = [
                [_measured(*command) for command in commands[::order]][::order]
                for order in (1, -1) * (_PAIRS // 2)  # each goes first in half of the pairs
            ]
        ours, theirs = np.median(runs, axis=0)
        ratios = sorted(first[0] / second[0] for first, second in runs)
        agree(ours[2] - theirs[2], 1e-9, "bounds differ")
        yield (
            f"CSV of {ROWS:,} simulated rows, {form}, against pandas",
            *(f"{seconds(time)}, {memory:,.0f} MB" for time, memory, _ in (ours, theirs)),
            f"{np.median(ratios):.2f}×, {ours[1] / theirs[1]:.2f}×",
            f"same bound; {_PAIRS} pairs of runs gave {ratios[0]:.2f} to {ratios[-1]:.2f}×",
        )
