"""The tables of a decision: policies.csv, frontier.csv and path.csv."""

from collections.abc import Sequence
from math import nan
from typing import Annotated

from msgspec import structs

from polece.common import files
from polece.common.files import Columns, Location
from polece.common.records import Record, about, checked

_Picked = Annotated[
    Sequence[float] | None, about("1 for this rule's choice. In an allocation, the rule's share.")
]


class PolicyTable(Record, frozen=True, kw_only=True):
    """Every policy with its bound, held column by column.

    A class that is too large to list gives the candidates for its frontier, and an allocation
    gives its programs.
    """

    policy: Annotated[list[str], about("The policy in words.")]
    value: Annotated[list[float], about("Its estimated value.")]
    std_error: Annotated[list[float], about("Its margin, divided by the critical value.")]
    bound: Annotated[list[float], about("Its bound; empty if a program may not take everything.")]
    polece: _Picked = None
    ewm: _Picked = None
    control: _Picked = None
    risk_aware: _Picked = None
    expected_utility: _Picked = None
    units: Annotated[list[int] | None, about("The units whose arm agrees with the policy.")] = None
    fewest_clusters: Annotated[list[int] | None, about("The clusters in its thinnest cell.")] = None
    design_std_error: Annotated[list[float] | None, about("Its ordinary standard error.")] = None

    def columns(self) -> Columns:
        return {name: column for name, column in structs.asdict(self).items() if column is not None}

    @classmethod
    def load(cls, path: Location) -> "PolicyTable":
        columns = files.read_columns(path).items()
        filled = {name: [cell or "nan" for cell in cells] for name, cells in columns}
        return checked(filled, cls, path, strict=False)


class Point(Record, frozen=True):
    """A policy, as one row of a table."""

    policy: Annotated[str, about("The policy in words.")]
    value: Annotated[float, about("Its estimated value.")]
    std_error: Annotated[float, about("Its margin, divided by the critical value.")]
    bound: Annotated[float, about("Its bound.")]
    design_std_error: Annotated[float, about("Its ordinary standard error.")] = nan


class FrontierPoint(Point, frozen=True):
    """A policy that is best at some penalty. The rows run from the safest to the boldest."""

    penalty_from: Annotated[float, about("The lowest penalty at which it is chosen.")] = nan
    penalty_to: Annotated[float, about("The highest penalty at which it is chosen.")] = nan
