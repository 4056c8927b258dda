"""Bounds for few units or clusters. docs/coverage.md gives the method and its assumptions."""

import numpy as np

from polece.core.arrays import Floats, Ints, Purpose, blocks, stream
from polece.core.critical import Settings
from polece.core.estimates import Estimates
from polece.core.finite import FiniteClass, member_risks
from polece.core.resampling import Resampling, dealer
from polece.progress import progress

DRAWS = 10_000
_FEWEST_DRAWS = 1_000
_BUDGET = 10**9  # resampled pieces, past which a large trial gets fewer draws
_FULL_FLOOR = 0.5  # the harmful skewness at which the pooled standard error is the floor


def widened(
    policies: FiniteClass, pieces: Resampling, critical: float, settings: Settings
) -> FiniteClass:
    """The class with risks so enlarged that value - critical * risk is the small-sample bound."""
    from scipy.special import stdtrit

    members = policies.members

    def risks(covariance: Floats) -> Floats:
        return member_risks(Estimates.correlated(np.zeros(len(covariance)), covariance), members)

    freedom = pieces.freedom()[members].min(axis=1)
    tail = _calibrated_tail(pieces, members, freedom, settings)
    margins = -stdtrit(freedom, tail) * risks(pieces.covariance)

    # When bad outcomes are rare and large, an arm that met none looks both good and precise,
    # and a bootstrap of the same sample underrates that.
    harmful_skew = -pieces.moment(3) / (pieces.moment(2) ** 1.5 or 1)
    pooled = risks(pieces.remainder + np.diag(pieces.pooled_variances()))
    floor = np.maximum(policies.risks, np.clip(harmful_skew / _FULL_FLOOR, 0, 1) * pooled)
    widest = np.maximum(floor, margins / critical) if critical > 1e-6 else floor
    return FiniteClass(policies.estimates, members, widest)


def _calibrated_tail(
    pieces: Resampling, members: Ints, freedom: Floats, settings: Settings
) -> float:
    """The p-value that the class's smallest falls below in just under alpha of the draws."""
    from scipy.special import stdtr

    remainder = Estimates.correlated(np.zeros(len(pieces.remainder)), pieces.remainder)
    known, loadings = member_risks(remainder, members) ** 2, remainder.loadings()
    levels = np.unique(freedom)
    alike = [np.flatnonzero(freedom == each) for each in levels]
    deal, count = dealer(pieces), len(pieces.estimate)
    draws = settings.draws or int(np.clip(_BUDGET // count, _FEWEST_DRAWS, DRAWS))
    parts, smallest = blocks(draws, 12_000 // max(count, len(members))), []
    random = stream(settings.seed, Purpose.SMALL_SAMPLE)
    for part in progress(parts, "Small-sample bootstrap"):
        errors, variances = deal(random.integers(count, size=(count, part.stop - part.start)))
        errors += loadings @ random.standard_normal(errors.shape)
        summed = errors[members].sum(axis=1)
        spread = variances[members].sum(axis=1) + known[:, None]
        ratios = np.divide(summed, np.sqrt(spread), out=np.zeros_like(spread), where=spread > 0)
        largest = np.array([ratios[group].max(axis=0) for group in alike])
        smallest.append(stdtr(levels[:, None], -largest).min(axis=0))
    # The bootstrap is itself approximate, so it aims a little high, less so as clusters grow.
    level = settings.alpha / (1 + 1 / np.sqrt(np.median(freedom)))
    return max(float(np.quantile(np.concatenate(smallest), level)), 1e-100)
