"""Run both bounds on a replication, and summarise many."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import sqrt
from statistics import median

import numpy as np

from polece.core.arrays import Purpose, stream
from polece.core.critical import Settings
from polece.core.finite import FiniteClass
from polece.coverage.designs import Replication
from polece.decision import Decision
from polece.errors import InputError
from polece.estimation import Goal, estimate_trial
from polece.files import Json
from polece.inputs.trials import Sample
from polece.scoring.trial import Estimator

METHODS = "plain", "small_sample"
COLUMNS = "replication", "method", "covers_choice", "covers_all", "shortfall"


def replicate(
    draw: Callable[[np.random.Generator], Replication],
    numbers: range,
    settings: Settings,
    estimator: Estimator,
    keep_unsupported: bool = False,
) -> Iterator[Json]:
    """A row for each replication and method. Its draws depend on the seed and its number alone."""
    for number in numbers:
        random = stream(settings.seed, Purpose.COVERAGE, number)
        drawn, seed = draw(random), int(random.integers(2**32))
        base = Goal(drawn.baseline, drawn.minimize, gain=drawn.baseline is not None)
        goals = replace(base, keep_unsupported=keep_unsupported), replace(base, small_sample=True)
        for method, goal in zip(METHODS, goals, strict=True):
            found = _check(drawn, replace(estimator, seed=seed), goal, replace(settings, seed=seed))
            yield {"replication": number, "method": method, **found}


def _check(drawn: Replication, estimator: Estimator, goal: Goal, settings: Settings) -> Json:
    trial = drawn.trial
    arms, cells = tuple(map(str, range(trial.arms))), tuple(map(str, range(trial.cells)))
    try:
        problem = estimate_trial(Sample(trial, arms, cells), estimator, goal)
    except InputError:  # the estimator gives no bound, as when a cell has no usable arm
        return {}
    decision = Decision.of(problem, settings)
    policies = decision.policies
    assert isinstance(policies, FiniteClass)
    truth = problem.sign * drawn.truth
    bounds = policies.values - decision.critical.value * policies.risks
    holds = bounds <= truth[policies.members].sum(axis=1) + 1e-12 * trial.outcome.std()
    best = truth.reshape(trial.cells, -1).max(axis=1).sum()
    return {
        "covers_choice": int(holds[bounds.argmax()]),
        "covers_all": int(holds.all()),
        "shortfall": float(best - bounds.max()),
    }


def summarise(rows: Sequence[Json]) -> Iterator[Json]:
    """Coverage among the replications that gave a bound, with its Monte Carlo error."""
    for method in METHODS:
        own = [row for row in rows if row["method"] == method]
        given = [row for row in own if row.get("covers_all", "") != ""]
        summary: Json = {
            "method": method,
            "replications": len(given),
            "refused": len(own) - len(given),
        }
        for name in ("covers_choice", "covers_all") if given else ():
            rate = sum(int(row[name]) for row in given) / len(given)
            summary |= {name: rate, f"{name}_error": sqrt(rate * (1 - rate) / len(given))}
        if given:
            summary["median_shortfall"] = median(float(row["shortfall"]) for row in given)
        yield summary
