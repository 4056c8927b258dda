"""Warnings that depend on which policies were chosen."""

from collections.abc import Iterator, Mapping

import numpy as np

from polece.core.critical import CriticalValue, Settings
from polece.core.policies import Policy
from polece.errors import counted
from polece.problem import Problem, Support

FEW = 30
"""With fewer units or clusters than this, a standard error is itself too noisy to trust."""

_RULES = {"polece": "PoLeCe's", "ewm": "EWM's", "risk_aware": "The risk-aware rule's"}
_REMEDY = "the bound may be too tight. Use --small-sample (small_sample=True)."


def cautions(
    problem: Problem, chosen: Mapping[str, Policy], critical: CriticalValue, settings: Settings
) -> Iterator[str]:
    if critical.monte_carlo_error > settings.tolerance:
        yield (
            f"The critical value has a Monte Carlo error of {critical.monte_carlo_error:.3f} "
            f"after {critical.draws:,} draws. More --draws would lower it."
        )
    polece = chosen["polece"]
    if problem.limits and polece.risk < 1e-3 * polece.weights @ problem.estimates.std_errors:
        yield (
            "PoLeCe's allocation has almost no risk because the covariance is nearly singular. "
            "Check that the programs' errors truly cancel."
        )
    if problem.support and not problem.resampling:
        yield from _thin_support(problem, problem.support, chosen)


def _thin_support(
    problem: Problem, support: Support, chosen: Mapping[str, Policy]
) -> Iterator[str]:
    noun = "cluster" if support.clustered else "unit"
    seen = set()
    for rule, whose in _RULES.items():
        if rule not in chosen or not chosen[rule].risk:
            continue
        used = np.flatnonzero(chosen[rule].weights)
        if tuple(used) in seen:
            continue
        seen.add(tuple(used))
        largest = (support.largest_share * problem.estimates.std_errors**2)[used].max()
        share = min(largest / chosen[rule].risk ** 2, 1)
        if problem.gain and problem.control is not None:  # a gain rests on control as well
            cell_starts = used - used % len(problem.options)
            used = np.r_[used, cell_starts + problem.position(problem.control)]
        thinnest = int(used[support.clusters[used].argmin()])
        faults = []
        if (count := int(support.clusters[thinnest])) < FEW:
            faults.append(f"rests on {counted(count, noun)} for {problem.name(thinnest)}")
        if share > 0.5:
            faults.append(f"takes about {share:.0%} of its variance from one {noun}")
        if faults:
            yield f"{whose} choice {' and '.join(faults)}; {_REMEDY}"
