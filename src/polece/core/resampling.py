"""The bootstrap behind the small-sample bound: clusters' sizes and residuals, dealt out afresh."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from polece.core.arrays import Floats, Ints

_PRIOR_PIECES = 4  # the weight of the common scale in an estimate's own


@dataclass(frozen=True, eq=False)
class Resampling:
    """A piece is the rows that one cluster has in one cell and arm. They are sorted by estimate."""

    covariance: Floats  # of the estimates, corrected for leverage
    remainder: Floats  # the part of it that does not come from an estimate's own pieces
    arms: int
    baseline: int | None  # the arm over which gains are measured
    estimate: Ints  # that each piece belongs to
    group: Ints  # pieces of one estimate and stratum, which share out a fixed weight
    direct: Floats  # the piece's inverse-propensity weight in its estimate
    indirect: Floats  # its further weight, through the outcome regression
    size: Floats  # its share of the population
    residual: Floats  # its mean residual
    outcome: Floats  # its mean outcome

    def with_baseline(
        self, own: Floats, combine: Callable[[Floats, Floats], Floats], itself: float = 0
    ) -> Floats:
        """Combine each estimate's entry with that of its cell's baseline, if there is one."""
        if self.baseline is None:
            return own
        by_cell = own.reshape(-1, self.arms, *own.shape[1:])
        combined = combine(by_cell, by_cell[:, [self.baseline]])
        combined[:, self.baseline] = itself
        return combined.reshape(own.shape)

    def freedom(self) -> Floats:
        """Each estimate's clusters less 1, or the baseline's if those are fewer."""
        own = np.maximum(np.bincount(self.estimate, minlength=len(self.covariance)) - 1.0, 1)
        return self.with_baseline(own, np.minimum, itself=own.max())

    def moment(self, power: int) -> float:
        return float(np.average(self.residual**power, weights=self.size**power))

    def pooled_variances(self) -> Floats:
        """What own pieces would add to each estimate's variance if all had the same spread."""
        squares = np.bincount(
            self.estimate, (self.direct + self.indirect) ** 2, len(self.covariance)
        )
        return self.with_baseline(np.asarray(self.moment(2) * squares), np.add)


def dealer(pieces: Resampling) -> Callable[[Ints], tuple[Floats, Floats]]:
    """Maps pieces x draws of donor pieces to estimates x draws of errors and their variances."""
    from scipy.sparse import csr_array

    count, arm = len(pieces.estimate), pieces.estimate % pieces.arms

    def summing(into: Ints, rows: int) -> csr_array:
        return csr_array((np.ones(count), (into, np.arange(count))), shape=(rows, count))

    by_estimate, by_arm = (
        summing(pieces.estimate, len(pieces.covariance)),
        summing(arm, pieces.arms),
    )
    by_group = summing(pieces.group, int(pieces.group.max()) + 1)
    direct, indirect = (by_group @ pieces.direct)[:, None], (by_estimate @ pieces.indirect)[:, None]

    def weigh(sizes: Floats) -> tuple[Floats, Floats, Floats]:
        """Each piece's weight in its estimate and in its arm's mean, and its CR2 factor."""
        raw = sizes * (pieces.direct / pieces.size)[:, None]
        weights = raw * (direct / (by_group @ raw))[pieces.group]
        weights += sizes * (indirect / np.maximum(by_estimate @ sizes, 1e-300))[pieces.estimate]
        shares = sizes / (by_arm @ sizes)[arm]
        return weights, shares, weights**2 / np.maximum(1 - shares, 1e-8)

    fixed = weigh(pieces.size[:, None]) if np.ptp(pieces.size) < 1e-9 * pieces.size[0] else None
    shocks = _shocks(pieces)

    # An estimate whose outcome does not vary would be left out. Only a small one can be so.
    commonest = np.unique(pieces.outcome, return_counts=True)[1].max() / count
    counts = np.bincount(pieces.estimate, minlength=len(pieces.covariance))
    at_risk = commonest ** np.maximum(counts - 1, 0) > 1e-7
    watched = np.flatnonzero(at_risk[pieces.estimate])
    leaders = np.searchsorted(pieces.estimate[watched], pieces.estimate[watched])
    by_watched = by_estimate[:, watched]

    def deal(donors: Ints) -> tuple[Floats, Floats]:
        weights, shares, factors = fixed or weigh(pieces.size[donors])
        drawn, outcomes = shocks[donors], pieces.outcome[donors[watched]]
        errors = by_estimate @ (weights * drawn)
        drawn -= (by_arm @ (shares * drawn))[arm]
        variances = by_estimate @ (factors * drawn**2)
        varied = by_watched @ np.abs(outcomes - outcomes[leaders]) > 0
        variances[at_risk[:, None] & ~varied] = np.inf
        return pieces.with_baseline(errors, np.subtract), pieces.with_baseline(variances, np.add)

    return deal


def _shocks(pieces: Resampling) -> Floats:
    """Residuals are pooled for their shape, so each estimate's are brought near one scale."""
    squares = pieces.residual**2 / (np.mean(pieces.residual**2) or 1)
    scale = (np.bincount(pieces.estimate, squares) + _PRIOR_PIECES) / (
        np.bincount(pieces.estimate) + _PRIOR_PIECES
    )
    shocks = pieces.residual / np.sqrt(scale[pieces.estimate])
    return np.asarray(shocks - np.average(shocks, weights=pieces.size))
