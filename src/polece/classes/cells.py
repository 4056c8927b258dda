"""One arm for each cell, where the rules are few enough to list."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from polece.classes import menus
from polece.classes.protocol import EVERYONE, Groups, Kind, NewRows, Shown
from polece.core.arrays import combine
from polece.errors import counted
from polece.files import Json
from polece.inputs.labels import Labels


def rows(panel: Shown, names: Sequence[str]) -> list[list[str]]:
    policies = {name: choice["policy"] for name, choice in panel.choices.items()}
    return [
        [panel.cell(key), *(policies.get(name, {}).get(key, "") for name in names)]
        for key in policies["PoLeCe"]
    ]


def _columns(selection: Json, keys: Sequence[str]) -> list[str]:
    """The first release did not store their names, but each cell's key holds them."""
    if "by" in selection:
        return list(selection["by"])
    found = [re.findall(r"(?:^|, )((?:(?!, )[^=])+)=", key) for key in keys]
    return [name for name in found[0] if all(name in each for each in found)]


def in_cells(selection: Json, chances: Mapping[str, Mapping[str, float]], table: NewRows) -> Groups:
    keys = list(chances)
    columns = {name: table.labels(name) for name in _columns(selection, keys)}
    found = combine([column.codes + 1 for column in columns.values()], len(table))
    _, examples, counts = np.unique(found, return_index=True, return_counts=True)
    places, unknown = [], Counter[str]()
    for row, count in zip(examples, counts.tolist(), strict=True):
        gaps = [name for name, column in columns.items() if column.codes[row] < 0]
        parts = (f"{name}={column.names[column.codes[row]]}" for name, column in columns.items())
        key = "" if gaps else ", ".join(parts) or EVERYONE
        places.append(keys.index(key) if key in chances else -1)
        if key not in chances:
            unknown[f"no {gaps[0]}" if gaps else f"the unseen cell {key}"] += count
    causes = [f"{counted(count, 'row')} with {cause}" for cause, count in unknown.items()]
    return Groups(Labels(np.array(places)[found], tuple(keys)), list(chances.values()), causes)


def _groups(selection: Json, choice: Json, table: NewRows) -> Groups:
    return in_cells(selection, {cell: {arm: 1} for cell, arm in choice["policy"].items()}, table)


KIND = Kind(
    "cells",
    lambda problem: bool(problem.cells),
    menus.build,
    "all {} cell rules",
    "Arm for each cell",
    rows,
    _groups,
)
