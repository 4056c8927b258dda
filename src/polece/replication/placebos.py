"""A study's placebo test, as its file describes it."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from polece.core.arrays import Ints, renumber
from polece.core.critical import Settings
from polece.coverage.measure import METHODS, replicate, summarise
from polece.coverage.placebo import placebo
from polece.errors import InputError
from polece.estimation import Goal
from polece.files import Json
from polece.inputs.labels import find_label
from polece.inputs.roles import Roles, as_names
from polece.inputs.table import Table
from polece.inputs.trials import read_sample
from polece.replication.analysis import options
from polece.replication.study import Study
from polece.scoring.trial import Estimator

ARCHIVE = Path("data/archive/placebos.csv")
WITNESSES = 3  # replications whose bounds the archive keeps, so that a test can tell if it is stale


def replicate_placebo(
    study: Study, table: Table, numbers: range, settings: Settings
) -> Iterator[Json]:
    sample, goal = read_sample(table, options(Roles, study.ingested)), options(Goal, study)

    def groups(key: str, default: Ints) -> Ints:
        name = study.spec["placebo"].get(key)
        codes = table.groups(name)[sample.rows] if name else default
        if (codes < 0).any():
            raise InputError(f"the placebo's column {name!r} has gaps")
        return renumber(codes)[1]

    unit, within = (
        groups("unit", sample.trial.cluster),
        groups("within", np.zeros(len(sample.trial), np.intp)),
    )
    baseline = find_label(goal.control, sample.arms, "arm", "the trial") if goal.gain else None
    draw = partial(placebo, sample.trial, unit, within, goal.minimize, baseline)
    estimator = options(Estimator, study)
    return replicate(draw, numbers, settings, estimator, METHODS[:2], goal.keep_unsupported)


def placebo_in_words(study: Study) -> str:
    plan = study.spec["placebo"]
    ways = as_names(study.analysis.get("cluster"))
    unit = plan.get("unit") or (
        f"the coarser of {' and '.join(ways)}" if ways[1:] else "".join(ways)
    )
    return f"Arms reshuffled by {unit or 'row'}" + (
        f" within {plan['within']}." if "within" in plan else "."
    )


def archived_rows(study: Study, rows: Sequence[Json], settings: Json) -> Iterator[Json]:
    for summary in summarise(rows):
        own = [row for row in rows if row["method"] == summary["method"]]
        first = [float(row["shortfall"]) for row in own if int(row["replication"]) < WITNESSES]
        kept = {
            key: summary[key] for key in ("method", "replications", "covers_choice", "covers_all")
        }
        witness = {"specification": study.fingerprint, "first_shortfalls": sum(first)}
        yield {"case": study.name, **kept, **settings, **witness}
