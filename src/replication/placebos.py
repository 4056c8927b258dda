"""Run a study's placebo test, as its file describes it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from polece.common.declare import picked
from polece.common.records import recast
from polece.core.arrays import Ints, renumber
from polece.core.critical import Settings
from polece.errors import InputError
from polece.estimation.sample.arrays import read_sample
from polece.options.trial import Estimator, TrialOptions
from polece.reading.labels import find_label
from polece.reading.table import Table
from polece.study.format import Placebo
from polece.study.ingest import without_cleaning
from polece.study.study import Study
from replication.coverage.measure import METHODS, replicate, summarise
from replication.coverage.placebo import placebo
from replication.formats import ArchivedPlacebo, CoverageRun

WITNESSES = 3  # the archive keeps so many runs' bounds, so that a test can tell if it is stale


def _trial_options(study: Study) -> TrialOptions:
    assert isinstance(study.options, TrialOptions)
    return without_cleaning(study.options)


def replicate_placebo(
    study: Study, table: Table, numbers: range, settings: Settings
) -> Iterator[CoverageRun]:
    options, plan = _trial_options(study), study.file.placebo or Placebo()
    if options.sd:
        raise InputError("a placebo test moves units, and summaries have none; remove `placebo`")
    sample = read_sample(table, replace(options, plain=True, small_sample=False))  # a row a unit

    def groups(name: str | None, default: Ints) -> Ints:
        codes = table.groups(name)[sample.rows] if name else default
        if (codes < 0).any():
            raise InputError(
                f"the placebo's column {name!r} has gaps; filter those rows out in the study file"
            )
        return renumber(codes)[1]

    unit = groups(plan.unit, sample.trial.cluster)
    within = groups(plan.within, np.zeros(len(sample.trial), np.intp))
    baseline = (
        find_label(options.control, sample.arms, "arm", "the trial") if options.gain else None
    )
    draw = partial(placebo, sample.trial, unit, within, options.minimize, baseline)
    return replicate(draw, numbers, settings, picked(Estimator, vars(options)), METHODS[:2])


def placebo_in_words(study: Study) -> str:
    plan, clusters = study.file.placebo or Placebo(), _trial_options(study).names("cluster")
    unit = plan.unit or "the coarser of " * (len(clusters) > 1) + " and ".join(clusters)
    return f"Arms reshuffled by {unit or 'row'}" + (
        f" within {plan.within}." if plan.within else "."
    )


def archived_rows(
    study: Study, runs: Sequence[CoverageRun], settings: Settings
) -> Iterator[ArchivedPlacebo]:
    for summary in summarise(runs):
        first = [
            run for run in runs if run.method == summary.method and run.replication < WITNESSES
        ]
        yield recast(
            summary,
            ArchivedPlacebo,
            case=study.name,
            alpha=settings.alpha,
            seed=settings.seed,
            draws=settings.draws,
            specification=study.fingerprint,
            first_shortfalls=sum(run.shortfall or 0 for run in first),
        )
