"""Many rows, and many rules."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

import polece
from benchmarks.timing import Row, agree, data_file, seconds, timed


def _peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def many_rows() -> Iterator[Row]:
    """The voting trial, and ten copies with new clusters and strata of about 1,000 rows."""
    data = pd.read_csv(data_file("POLECE_OTHER_DIR", "ggl_social_pressure.csv.gz"))
    data = data.assign(block=data.cluster // 30).astype(
        {"treatment": "category", "sex": "category"}
    )
    step = data.cluster.max() + 1
    copies = [
        data.assign(cluster=data.cluster + step * n, block=data.block + step * n) for n in range(10)
    ]
    roles = {"by": "sex", "covariates": ["age", "hh_size"], "strata": "block", "cluster": "cluster"}
    runs = [
        partial(polece.trial, frame, outcome="primary_06", arm="treatment", **roles)
        for frame in (data, pd.concat(copies, ignore_index=True))
    ]
    (small, first), (large, second) = (timed(run, 5) for run in runs)
    shrinkage = second.polece.design_std_error / first.polece.design_std_error
    agree(shrinkage * 10**0.5 - 1, 1e-3, "scaled errors differ")
    work = f"{10 * len(data):,} rows against {len(data):,}"
    yield (
        f"{work}: time",
        seconds(large),
        seconds(small),
        f"{large / small:.1f}×",
        "s.e. falls by √10",
    )
    small, large = map(_peak_megabytes, runs)
    yield f"{work}: memory", f"{large:.0f} MB", f"{small:.0f} MB", f"{large / small:.1f}×", ""


def many_rules() -> Iterator[Row]:
    random = np.random.default_rng(1)
    arm, cell = random.integers(5, size=20_000), random.integers(7, size=20_000)
    data = pd.DataFrame({"y": random.normal(arm == cell % 5), "arm": arm, "cell": cell})
    run = partial(polece.trial, data, outcome="y", arm="arm", by="cell")
    time, result = timed(run, 2)
    wrong = sum(result.polece.policy[f"cell={each}"] != str(each % 5) for each in range(7))
    agree(wrong, 0, "cells have the wrong arm")
    cost = f"{seconds(time)}, {_peak_megabytes(run):.0f} MB"
    yield "78,125 cell rules on a simulated trial", cost, "", "", "finds the best rule"
