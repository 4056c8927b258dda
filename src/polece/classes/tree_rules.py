"""A tree as it is saved: in the user's own names and units, to be read or applied to new rows.

A leaf has an `arm` and its `rows`. A split has a `feature`, a test and the branches `yes` and `no`.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from polece.classes.protocol import EVERYONE, Groups, NewRows, Shown
from polece.core.arrays import Bools, Ints
from polece.errors import counted
from polece.files import Json
from polece.inputs.labels import Labels


def test_of(ordering: Json, last: int) -> Json:
    """`missing` is the branch for a missing value, or None if the trial had none."""
    test: Json = {
        key: ordering[key] for key in ("feature", "type", "unit", "known", "is") if key in ordering
    }
    if "is" in ordering:
        first = ordering["is"] is None
    else:
        test["at_most"], first = ordering["ends"][last], ordering["missing_first"]
    return test | {"missing": ("yes" if first else "no") if ordering["gaps"] else None}


def conditions(split: Json) -> dict[str, str]:
    """Each branch in words."""
    name, limit = split["feature"], split.get("at_most", split.get("is"))
    if limit is None:
        return {"yes": f"{name} is missing", "no": f"{name} is not missing"}
    if "is" in split:
        words = {"yes": f"{name} is {limit}", "no": f"{name} is not {limit}"}
    elif split["type"] == "yes/no" and limit == 0:
        words = {"yes": f"{name} is not {split['unit']}", "no": f"{name} is {split['unit']}"}
    else:
        shown = f"{limit:.12g} {split['unit'] * (split['type'] == 'number')}".strip()
        if split["type"] == "date":
            shown = str(np.datetime64(round(limit * 86_400), "s")).removesuffix("T00:00:00")
        words = {"yes": f"{name} <= {shown}", "no": f"{name} > {shown}"}
    return {key: text + " or missing" * (key == split["missing"]) for key, text in words.items()}


def leaves(node: Json, path: Mapping[object, str] | None = None) -> Iterator[tuple[str, Json]]:
    """Each leaf with the conditions that lead to it, less any that a later one implies."""
    path = path or {}
    if "arm" in node:
        parts = (
            f"({each})" if len(path) > 1 and each.endswith(" or missing") else each
            for each in path.values()
        )
        yield " and ".join(parts) or EVERYONE, node
        return
    for branch, words in conditions(node).items():
        limited = node.get("at_most") is not None
        key = (node["feature"], branch, branch == node["missing"]) if limited else words
        yield from leaves(node[branch], {**path, key: words})


def rows(panel: Shown, names: Sequence[str]) -> list[list[str]]:
    return [
        [name * (at == 0), f"{words}: {leaf['arm']} ({counted(leaf['rows'], 'row')})"]
        for name, choice in panel.choices.items()
        for at, (words, leaf) in enumerate(leaves(choice["tree"]))
    ]


def _answers(split: Json, table: NewRows) -> tuple[Bools, dict[str, Bools]]:
    """Which rows take the branch `yes`, and which cannot be sent either way, by cause."""
    from polece.inputs.columns import as_number, as_outcome

    name, unknown = split["feature"], {}
    if "is" in split:
        labels = table.labels(name)
        gaps = labels.codes < 0
        yes = np.array([*(label == split["is"] for label in labels.names), False])[labels.codes]
        for code, label in enumerate(labels.names):
            if label not in split["known"]:
                unknown[f"the unseen {name} {label!r}"] = labels.codes == code
    else:
        values = (as_outcome if split["type"] == "yes/no" else as_number)(table, name).numbers
        gaps = np.isnan(values)
        yes = values <= (-np.inf if split["at_most"] is None else split["at_most"])
    if split["missing"] is None:
        unknown[f"no {name}"] = gaps
    return np.where(gaps, split["missing"] == "yes", yes), unknown


def groups(selection: Json, choice: Json, table: NewRows) -> Groups:
    found, unknown = dict(leaves(choice["tree"])), Counter[str]()
    codes, places = np.full(len(table), -1), iter(range(len(found)))

    def send(node: Json, here: Ints) -> None:
        if "arm" in node:
            codes[here] = next(places)
            return
        yes, causes = _answers(node, table)
        for cause, stuck in causes.items():
            unknown[cause] += int(stuck[here].sum())
            here = here[~stuck[here]]
        send(node["yes"], here[yes[here]])
        send(node["no"], here[~yes[here]])

    send(choice["tree"], np.arange(len(table)))
    causes = [f"{counted(count, 'row')} with {cause}" for cause, count in (+unknown).items()]
    return Groups(
        Labels(codes, tuple(found)), [{leaf["arm"]: 1} for leaf in found.values()], causes
    )
