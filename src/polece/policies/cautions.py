"""Warn of what the chosen policies rest on."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from polece.core.arrays import Ints
from polece.core.policies import Policy
from polece.errors import counted
from polece.estimation.evidence import Evidence, Support

FEW = 30
"""With fewer units or clusters than this, a plain standard error is too noisy to trust."""
VERY_FEW = 10
"""With fewer than this, a sample says next to nothing about the shape of their distribution."""
DOUBT = 0.05
"""The shortfall in a plain margin that draws a warning. It costs a 95% bound about one point."""
LONG_TAIL = 1.25
"""The widening for skew and outliers past which the sample's tail matters to the bound."""

_RULES = {
    "polece": "The recommendation",
    "ewm": "The policy with the best estimate (EWM)",
    "risk_aware": "The choice at the given penalty",
}
_REMEDY = "Leave out --plain (plain=True) for a valid bound."


def plain_caution(evidence: Evidence) -> Iterator[str]:
    """Warn in a class whose plain bounds are not checked against the default method's."""
    if evidence.support and not evidence.guarantee:
        yield f"Plain bounds take standard errors as known, and may be too tight. {_REMEDY}"


def support_cautions(
    evidence: Evidence,
    chosen: Mapping[str, Policy],
    critical: float | None = None,
    valid: Evidence | None = None,
    parts: Callable[[Policy], Iterable[tuple[int, str]]] = lambda policy: (),
) -> Iterator[str]:
    """Warn of choices that rest on little data.

    `critical` is given where each policy has a margin of its own, and `valid` is the default
    method's evidence beside plain estimates. `parts` counts the units behind each part of a
    policy, such as a leaf, that has no estimate of its own.
    """
    if not evidence.support:
        return
    if not evidence.guarantee and not valid:
        yield (
            "These are the paper's plain estimates, unchecked, and their bounds may be too tight. "
            "Estimate them afresh from the trial's rows, without --plain."
        )
    seen = set()
    for rule, whose in _RULES.items():
        if rule not in chosen or not chosen[rule].risk:
            continue
        member = np.flatnonzero(chosen[rule].weights)
        if (key := (*member, chosen[rule].rule)) in seen:
            continue
        seen.add(key)
        faults = [*_thin_support(evidence, evidence.support, member, parts(chosen[rule]))]
        if critical is not None:
            faults += _dominated(evidence, evidence.support, member)
        if evidence.guarantee:
            if (
                critical
                and evidence.guarantee.tail_factor(evidence.estimates, member, critical) > LONG_TAIL
            ):
                faults.append("has an outcome with a long tail on the harmful side")
            advice = (
                "Its bound allows for what the sample shows, but no bound can allow for a tail "
                "that is too rare to show. More units or clusters would settle it."
            )
        else:
            faults += _doubt(evidence, valid, chosen[rule], member, critical or 0)
            advice = f"Its bound may be too tight. {_REMEDY}"
        if faults:
            listed = ", ".join(faults[:-1]) + " and " * (len(faults) > 1) + faults[-1]
            yield f"{whose} {listed}. {advice}"


def _thin_support(
    evidence: Evidence, support: Support, member: Ints, parts: Iterable[tuple[int, str]]
) -> Iterator[str]:
    noun, used = "cluster" if support.clustered else "unit", member
    if evidence.gain and evidence.control is not None:  # a gain rests on control as well
        used = np.r_[
            used, used - used % len(evidence.options) + evidence.position(evidence.control)
        ]
    thinnest = int(used[support.clusters[used].argmin()])
    count, name = min([(int(support.clusters[thinnest]), evidence.name(thinnest)), *parts])
    if count < (VERY_FEW if evidence.guarantee else FEW):
        yield f"rests on {counted(count, noun)} for {name}"


def _dominated(evidence: Evidence, support: Support, member: Ints) -> Iterator[str]:
    noun, variances = "cluster" if support.clustered else "unit", evidence.estimates.std_errors**2
    if evidence.guarantee:
        variances = evidence.guarantee.allowances[0].sandwich.variance
    largest, risk = (support.largest_share * variances)[member].max(), evidence.design_risk(member)
    if risk and (share := min(largest / risk**2, 1)) > 0.5:
        yield f"takes about {share:.0%} of its variance from one {noun}"


def _doubt(
    evidence: Evidence, valid: Evidence | None, policy: Policy, member: Ints, critical: float
) -> list[str]:
    """Compare a plain bound with the default method's, for the same policy and critical value."""

    if valid is None or valid.guarantee is None:
        return []
    if not valid.usable.flat[member].all():
        return ["has no bound under the default method"]
    risk = valid.guarantee.risks(valid.estimates, member[None], critical)[0]
    bound = evidence.sign * valid.estimates.values[member].sum() - critical * risk
    if policy.bound(critical) - bound <= DOUBT * max(critical, 1) * policy.risk:
        return []
    digits = max(1 - int(np.floor(np.log10(policy.risk))), 0)
    ours, theirs = (evidence.sign * each for each in (bound, policy.bound(critical)))
    default = f"the default method gives about {ours:.{digits}f}"
    return [f"has a plain bound of {theirs:.{digits}f} where {default}"]
