"""Run one job's share of the replications of a placebo test or a simulated design."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from polece import files
from polece.core.critical import Settings
from polece.coverage.designs import DESIGNS
from polece.coverage.generator import random_designs
from polece.coverage.measure import COLUMNS, replicate
from polece.coverage.targeting import CASES, replicate_targeting
from polece.replication.ingest import load_sample
from polece.replication.panels import RESULTS, named_study
from polece.replication.placebos import replicate_placebo
from polece.scoring.trial import Estimator


def main(
    kind: str, case: str, start: int, stop: int, alpha: float, seed: int, draws: int, out: Path
) -> None:
    numbers, settings = range(start, stop), Settings(alpha, seed, draws=draws)
    rows: Iterable[files.Json]
    if case == "random" and kind == "simulated":
        rows = (
            row | {"case": name}
            for index, (name, design) in enumerate(random_designs(seed).items())
            for row in replicate(
                design,
                numbers,
                replace(settings, seed=1000 * seed + index),
                Estimator(),
                ["default"],
            )
        )
    elif case == "targeting" and kind == "simulated":
        rows = (row for name in CASES for row in replicate_targeting(name, numbers, settings))
    elif kind == "simulated":
        rows = replicate(DESIGNS[case], numbers, settings, Estimator())
    else:
        record = files.read_json(RESULTS / case / "ingest.json")
        table = load_sample(RESULTS / case / "sample.csv", record)
        rows = replicate_placebo(named_study(case), table, numbers, settings)
    files.write(
        out, files.csv_text(files.columns_of([{"case": case} | row for row in rows], COLUMNS))
    )
