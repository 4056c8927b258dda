"""Estimates with their labels: all that a decision needs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from polece.core.arrays import Bools, Floats, Ints
from polece.core.estimates import Estimates
from polece.core.finite import member_risks
from polece.core.limits import ShareLimits
from polece.errors import not_found
from polece.files import Json
from polece.guarantee.margins import Guarantee


@dataclass(frozen=True, eq=False)
class Support:
    """What each of a trial's estimates rests on."""

    units: Ints
    clusters: Ints
    raw_mean: Floats  # weighted, and 0 where there are no units
    largest_share: Floats  # of the estimate's variance, from one cluster
    clustered: bool
    shares: Floats | None = None  # of the cells


@dataclass(frozen=True, eq=False)
class ScoredRows:
    """What a search over trees needs of each row."""

    scores: Floats  # rows x arms
    weights: Floats
    ways: Ints  # of clustering x rows
    codes: Ints  # orderings of the features x rows
    features: list[Json]  # what each ordering's bins mean
    depth: int
    least: int  # rows in a leaf


@dataclass(frozen=True, eq=False)
class Problem:
    """Estimates run over options within cells, and keep the outcome's own sign."""

    estimates: Estimates
    options: tuple[str, ...]
    cells: tuple[str, ...] = ()
    left_out: tuple[int, ...] = ()  # estimates that no policy may use
    limits: ShareLimits | None = None  # present just for allocations
    control: str | None = None
    outcome: str = "value"
    minimize: bool = False
    gain: bool = False
    support: Support | None = None
    guarantee: Guarantee | None = None  # present for a trial, unless its estimates are plain
    valid: "Problem | None" = None  # beside plain estimates: the same trial by the default method
    warnings: tuple[str, ...] = ()
    log_scale: bool = False  # the values are ratios, whose logs are normal
    reading: Json = field(default_factory=dict)  # how the file's columns and rows were taken
    costs: Json = field(default_factory=dict)  # by arm; the estimates are net of them
    capacity: tuple[float, ...] = ()  # the largest share of people that each arm can take
    rows: ScoredRows | None = None  # present just for trees

    @property
    def sign(self) -> int:
        return -1 if self.minimize else 1

    @cached_property
    def usable(self) -> Bools:
        """Cells x options."""
        usable = np.ones(len(self.estimates), dtype=bool)
        usable[list(self.left_out)] = False
        return usable.reshape(-1, len(self.options))

    @cached_property
    def oriented(self) -> Estimates:
        """The estimates with the sign at which higher is better."""
        found = self.guarantee.counted(self.estimates) if self.guarantee else self.estimates
        return Estimates(self.sign * found.values, found.std_errors, found.covariance)

    def widened(self, alpha: float) -> Estimates:
        """The same, with a covariance so wide that a trial's errors can be taken as normal."""
        if not self.guarantee:
            return self.oriented
        covariance = self.guarantee.covariance(self.estimates, self.usable.ravel(), alpha)
        return Estimates.correlated(self.oriented.values, covariance)

    def design_risk(self, member: Ints) -> float:
        """The ordinary standard error of the sum of these estimates."""
        return float(member_risks(self.estimates, member[None])[0])

    def position(self, option: object) -> int:
        if option not in self.options:
            raise not_found("option", option, self.options, "the class")
        return self.options.index(option)

    def slots(self, options: Iterable[object]) -> Ints:
        """The estimates that these options stand for, one in each cell."""
        arms = np.array([self.position(option) for option in options])
        return np.asarray(arms + len(self.options) * np.arange(len(arms)))

    def name(self, estimate: int) -> str:
        return estimate_name(self.options, self.cells, estimate)


def estimate_name(options: tuple[str, ...], cells: tuple[str, ...], estimate: int) -> str:
    cell, option = divmod(estimate, len(options))
    return repr(options[option]) + (f" where {cells[cell]}" if cells else "")
