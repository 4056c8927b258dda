"""Run the bounds on a replication, and summarise many."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import sqrt
from statistics import mean, median

import numpy as np

from polece.core.arrays import Purpose, stream
from polece.core.critical import Settings
from polece.coverage.designs import Replication
from polece.coverage.neighbours import Neighbours, with_noise
from polece.decision import Decision
from polece.errors import InputError
from polece.estimation import Goal, estimate_alone
from polece.files import Json
from polece.inputs.trials import Sample
from polece.problem import Problem
from polece.scoring.trial import Estimator

METHODS = "plain", "default", "learner"
OTHER_LEVELS = {"covers_all_99": 0.01, "covers_all_90": 0.10}
RATES = "covers_choice", "covers_all", *OTHER_LEVELS
COLUMNS = "case", "replication", "method", *RATES, "shortfall", "true_value", "bound"


def replicate(
    draw: Callable[[np.random.Generator], Replication],
    numbers: range,
    settings: Settings,
    estimator: Estimator,
    methods: Sequence[str] = METHODS,
    keep_unsupported: bool = False,
) -> Iterator[Json]:
    """A row for each replication and method. Its draws depend on the seed and its number alone."""
    for number in numbers:
        random = stream(settings.seed, Purpose.COVERAGE, number)
        drawn, seed = draw(random), int(random.integers(2**32))
        goal = Goal(drawn.baseline, drawn.minimize, gain=drawn.baseline is not None)
        trial, seeded = drawn.trial, replace(settings, seed=seed)
        labels = tuple(map(str, range(trial.arms))), tuple(map(str, range(trial.cells)))
        for method in methods:
            sample, used, aim = Sample(trial, *labels), replace(estimator, seed=seed), goal
            if method == "plain":
                aim = replace(goal, plain=True, keep_unsupported=keep_unsupported)
            if method == "learner":
                sample = Sample(with_noise(trial, random), *labels)
                used = replace(used, learner=Neighbours(), folds=5, propensity="shares")
            row: Json = {"replication": number, "method": method}
            try:
                problem = estimate_alone(sample, used, aim)
            except InputError:  # the estimator gives no bound, as when a cell has no usable arm
                yield row
                continue
            for name, alpha in OTHER_LEVELS.items() if method == "default" and methods[1:] else ():
                row[name] = _check(drawn, problem, replace(seeded, alpha=alpha))["covers_all"]
            yield row | _check(drawn, problem, seeded)


def _check(drawn: Replication, problem: Problem, settings: Settings) -> Json:
    decision = Decision.of(problem, settings)
    if (policies := decision.policies.listed()) is None:
        raise InputError("a placebo test needs a class whose policies can be listed")
    truth = problem.sign * drawn.truth
    bounds = policies.values - decision.critical.value * policies.risks
    holds = bounds <= truth[policies.members].sum(axis=1) + 1e-12 * drawn.trial.outcome.std()
    best = truth.reshape(drawn.trial.cells, -1).max(axis=1).sum()
    return {
        "covers_choice": int(holds[bounds.argmax()]),
        "covers_all": int(holds.all()),
        "shortfall": float(best - bounds.max()),
    }


def summarise(rows: Sequence[Json]) -> Iterator[Json]:
    """Coverage among the replications that gave a bound, with its Monte Carlo error."""
    for method in dict.fromkeys(row["method"] for row in rows) or METHODS[:2]:
        own = [row for row in rows if row["method"] == method]
        given = [row for row in own if row.get("covers_choice", "") != ""]
        summary: Json = {
            "method": method,
            "replications": len(given),
            "refused": len(own) - len(given),
        }
        for name in RATES:
            if given and given[0].get(name, "") != "":
                rate = sum(int(row[name]) for row in given) / len(given)
                summary |= {name: rate, f"{name}_error": sqrt(rate * (1 - rate) / len(given))}
        for name, average in ("shortfall", median), ("true_value", mean), ("bound", mean):
            if found := [float(row[name]) for row in given if row.get(name, "") != ""]:
                summary[f"{average.__name__}_{name}"] = average(found)
        yield summary
