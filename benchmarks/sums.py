"""Trials that come as counts or summaries: two public archives, and billions of units."""

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import pandas as pd

import polece
from benchmarks.timing import Row

_ARCHIVES = {
    "upworthy_counts.csv.gz": (
        ["test"],
        {"arm": "package", "events": "clicks", "counts": "impressions"},
    ),
    "asos_summaries.csv": (
        ["experiment", "metric"],
        {"arm": "variant", "outcome": "mean", "sd": "sd", "counts": "users"},
    ),
}


def _each_test(tables: list[pd.DataFrame], options: dict[str, str]) -> tuple[str, str]:
    """Return the time for one test, and how many were answered and refused."""
    outcomes, start = Counter[str](), perf_counter()
    for table in tables:
        try:
            polece.trial(table, **options)
            outcomes["answered"] += 1
        except polece.PoleceError:
            outcomes["refused"] += 1
    each = 1_000 * (perf_counter() - start) / len(tables)
    return f"{each:.1f} ms", ", ".join(f"{count:,} {word}" for word, count in outcomes.items())


def sums() -> Iterator[Row]:
    options = {"arm": "arm", "events": "events", "counts": "units"}
    for units in (100, 10**9):
        table = pd.DataFrame(
            {"arm": list("abc"), "events": [units // 10, units // 9, units // 8], "units": units}
        )
        _each_test([table], options)
        yield (
            f"3 arms of {units:,} units, as counts",
            _each_test([table] * 200, options)[0],
            "",
            "",
            "",
        )
    for name, (keys, options) in _ARCHIVES.items():
        if (path := Path(os.environ.get("POLECE_OTHER_DIR", "data/other")) / name).exists():
            time, outcomes = _each_test(
                [table for _, table in pd.read_csv(path).groupby(keys)], options
            )
            yield f"One test of {name}", time, "", "", outcomes
