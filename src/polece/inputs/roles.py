"""Which columns of a table play which part in a trial, and how the user wants them taken."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from polece.errors import InputError, listing
from polece.inputs.filters import tests_of
from polece.inputs.labels import fold, label_of

Names = str | Sequence[str] | None


def as_names(names: Names) -> tuple[str, ...]:
    if names is None:
        return ()
    return (str(names),) if isinstance(names, str | int) else tuple(dict.fromkeys(names))


def as_codes(codes: Any) -> tuple[str, ...]:
    """One code or several; from a mapping, COLUMN=CODE for each."""
    if isinstance(codes, Mapping):
        return tuple(f"{name}={code}" for name, own in codes.items() for code in as_codes(own))
    several = isinstance(codes, Iterable) and not isinstance(codes, str)
    return tuple(map(label_of, codes if several else () if codes is None else [codes]))


@dataclass(frozen=True)
class Roles:
    outcome: str | None = None
    arm: Names = None
    by: Names = ()
    covariates: Names = ()
    strata: Names = None
    cluster: Names = None
    weights: str | None = None
    known_propensity: str | Mapping[str, float] | None = None
    counts: str | None = None
    where: Any = None
    missing: Any = None
    success: object = None
    categorical: Names = ()
    numeric: Names = ()
    fill_covariates: bool = False
    tree: Names = ()
    scores: Mapping[Any, str] | None = None

    def __post_init__(self) -> None:
        modelled = self.outcome, self.arm, self.covariates, self.strata, self.known_propensity
        if self.scores and any(modelled):
            raise InputError(
                "scores map each arm to a column, and replace the outcome, the arm and their "
                "models: covariates, strata and propensities"
            )
        if not self.scores and (self.outcome is None or not as_names(self.arm)):
            raise InputError("name the columns of the --outcome and the --arm, or give --scores")
        if as_names(self.tree) and as_names(self.by):
            raise InputError("a tree makes its own cells; give the --by columns to --tree instead")
        if len(ways := as_names(self.cluster)) > 2:
            raise InputError(f"clusters can come from one column or two, not {listing(ways)}")
        others = [fold(name) for name in (*self.names("by", "covariates", "strata", "tree"),)]
        own = [*as_names(self.outcome), *as_names(self.arm)]
        for name in own:
            if fold(name) in others or list(map(fold, own)).count(fold(name)) > 1:
                raise InputError(
                    f"column {name!r} is the outcome or the arm, and can have no other role"
                )
        numeric = set(map(fold, as_names(self.numeric)))
        for name in (*as_names(self.categorical), *as_names(self.numeric)):
            if fold(name) not in map(fold, self.names(*self.parts)):
                raise InputError(
                    f"column {name!r} is given a type but no role; add it to --covariates"
                )
        for name in as_names(self.categorical):
            if fold(name) in numeric or fold(name) == fold(self.outcome):
                raise InputError(f"column {name!r} must be a number, and cannot be --categorical")

    @property
    def parts(self) -> tuple[str, ...]:
        known = ["known_propensity"] * isinstance(self.known_propensity, str)
        return (
            "outcome",
            "arm",
            "by",
            "covariates",
            "strata",
            "cluster",
            "weights",
            *known,
            "counts",
            "tree",
            "scores",
        )

    def names(self, *parts: str) -> tuple[str, ...]:
        given = (
            list((self.scores or {}).values()) if part == "scores" else getattr(self, part)
            for part in parts
        )
        return as_names([name for names in given for name in as_names(names)])

    @property
    def columns(self) -> tuple[str, ...]:
        tested = [test["column"] for test in tests_of(self.where)]
        return as_names([*self.names(*self.parts), *tested])
