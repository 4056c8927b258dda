"""Classes whose members can be listed: menus and cell rules."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import log10, prod

import numpy as np

from polece.common.defaults import MAX_POLICIES, MAX_SIMULATED
from polece.core import critical
from polece.core.arrays import Bools, Floats, Ints, blocks
from polece.core.critical import CriticalValue, Settings
from polece.core.estimates import Estimates
from polece.core.policies import Policy
from polece.errors import SizeError


def list_members(usable: Bools) -> Ints:
    """List every way to take one usable estimate from each cell.

    A menu is the case of one cell. The last cell varies fastest.
    """
    choices = [np.flatnonzero(row) + cell * len(row) for cell, row in enumerate(usable)]
    if (count := prod(map(len, choices))) > MAX_POLICIES:
        size = f"{count:,}" if count < 1e12 else f"about 10^{log10(count):.0f}"
        raise SizeError(
            f"the class has {size} policies and the limit is {MAX_POLICIES:,}; "
            "use fewer cells or options"
        )
    members = np.empty((1, 0), dtype=np.intp)
    for choice in choices:
        repeated = np.repeat(members, len(choice), axis=0)
        members = np.column_stack([repeated, np.tile(choice, len(members))])
    return members


def member_risks(estimates: Estimates, members: Ints) -> Floats:
    """Return the standard error of each member, which is a sum of estimates."""
    own = (estimates.std_errors**2)[members].sum(axis=1)
    variances = own.copy()
    if estimates.covariance is not None:
        for first, second in combinations(members.T, 2):
            variances += 2 * estimates.covariance[first, second]
    # What is left of terms that cancel is rounding error, not a tiny standard error.
    return np.sqrt(np.where(variances > 1e-14 * own, variances, 0))


@dataclass(frozen=True, eq=False)
class FiniteClass:
    """Each row of `members` names the estimates whose sum is one policy's value."""

    estimates: Estimates
    members: Ints
    stated_risks: Floats | None = None  # in place of those that the covariance implies

    @cached_property
    def values(self) -> Floats:
        return np.asarray(self.estimates.values[self.members].sum(axis=1))

    @cached_property
    def risks(self) -> Floats:
        stated = self.stated_risks
        return member_risks(self.estimates, self.members) if stated is None else stated

    def policy(self, index: int) -> Policy:
        weights = np.zeros(len(self.estimates))
        weights[self.members[index]] = 1
        return Policy(weights, float(self.values[index]), float(self.risks[index]))

    def index(self, member: Ints) -> int:
        """Find the member that is the sum of these estimates."""
        return int((self.members == member).all(axis=1).argmax())

    def _risky(self) -> tuple[Estimates, Ints]:
        """Drop the members that have no risk, such as control's gain over itself."""
        risky = self.members[member_risks(self.estimates, self.members) > 0]
        used, positions = np.unique(risky, return_inverse=True)
        return self.estimates.subset(used), positions.reshape(risky.shape)

    def two_sided(self, settings: Settings) -> float:
        """Find the critical value of two-sided intervals that hold for all members at once."""
        estimates, risky = self._risky()
        if len(risky) <= 1 or (estimates.covariance is None and risky.shape[1] == 1):
            return critical.two_sided_menu(max(len(risky), 1), settings.alpha)
        paired = _largest_errors_of(estimates, risky)
        return critical.radial_bootstrap(
            lambda rows: paired(rows).max(axis=1, keepdims=True).repeat(2, axis=1),
            len(estimates),
            settings,
        ).value

    def critical_value(self, settings: Settings) -> CriticalValue:
        estimates, risky = self._risky()
        independent = estimates.covariance is None and self.members.shape[1] == 1
        if not len(risky) or (settings.method == "auto" and (independent or len(risky) == 1)):
            return critical.independent_menu(max(len(risky), 1), settings.alpha)
        if len(estimates) > MAX_SIMULATED:
            raise SizeError(
                f"the limit for --method {settings.method} is {MAX_SIMULATED:,} options, not "
                f"{len(estimates):,}; the default method is exact for them"
            )
        paired = _largest_errors if independent else _largest_errors_of(estimates, risky)
        return critical.bootstrap(paired, len(estimates), settings)


def _largest_errors(errors: Floats) -> Floats:
    return np.column_stack([errors.max(axis=1), -errors.min(axis=1)])


def _largest_errors_of(estimates: Estimates, members: Ints) -> critical.Suprema:
    loadings = estimates.loadings()
    directions = np.empty((len(members), len(estimates)))
    for block in blocks(len(members), 2_048):
        summed = loadings[members[block]].sum(axis=1)
        directions[block] = summed / np.linalg.norm(summed, axis=1, keepdims=True)

    def paired(normals: Floats) -> Floats:
        highest = np.full(len(normals), -np.inf)
        lowest = -highest
        for block in blocks(len(directions), 64):  # small enough to stay in the cache
            errors = directions[block] @ normals.T
            np.maximum(highest, errors.max(axis=0), out=highest)
            np.minimum(lowest, errors.min(axis=0), out=lowest)
        return np.column_stack([highest, -lowest])

    return paired
