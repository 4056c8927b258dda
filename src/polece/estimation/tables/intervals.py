"""Warn of confidence intervals whose width is a poor guide to the standard error."""

from collections.abc import Iterator, Sequence

import numpy as np

from polece.core.arrays import Bools, Floats
from polece.errors import listing

SKEWED = 2.0
"""An interval is markedly skewed when one side is this many times as long as the other."""


def interval_warnings(
    labels: Sequence[str], values: Floats, lower: Floats, upper: Floats, used: Bools, logs: bool
) -> Iterator[str]:
    """Check the intervals that were `used`. With `logs`, all are logarithms already."""

    def named(rows: Bools, most: int) -> str:
        return listing((labels[at] for at in np.flatnonzero(rows).tolist()), most)

    if (outside := (values < lower) | (values > upper)).any():
        yield (
            f"The estimate lies outside its own interval for {named(outside, len(labels))}. One of "
            "the numbers is wrong, so do not trust a choice that includes it."
        )
    used = used & ~outside
    sides = np.array([values - lower, upper - values])
    if not logs and _symmetric_in_logs(values[used], lower[used], upper[used]):
        yield (
            "The intervals are symmetric in logs, as those of odds, risk and hazard ratios are, so "
            "their widths give wrong bounds. With `select`, use --log-scale."
        )
    elif (skewed := used & (sides.max(axis=0) > SKEWED * sides.min(axis=0))).any():
        yield (
            f"The intervals are markedly skewed for {skewed.sum()} of {used.sum()} options "
            f"({named(skewed, 3)}): their width is a poor guide to the standard error. Give "
            "standard errors with --se, or use a scale on which the estimates are nearer to normal."
        )


def _symmetric_in_logs(values: Floats, lower: Floats, upper: Floats) -> bool:
    """Say whether most estimates lie nearer their ends' geometric mean than the middle."""
    if not len(values) or lower.min() <= 0:
        return False
    middle, geometric = (lower + upper) / 2, np.sqrt(lower) * np.sqrt(upper)
    gap = middle - geometric
    telling = gap > 0.02 * (upper - lower)
    near = np.abs(values - geometric)[telling] < gap[telling] / 2
    return bool(near.any() and near.mean() > 2 / 3)
