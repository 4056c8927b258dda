"""The steps of a study's `sample` section: derive columns, filter rows, collapse to units."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from polece.errors import InputError, listing
from polece.files import Json
from polece.inputs.filters import filtered, holds, in_words
from polece.inputs.labels import Labels
from polece.inputs.table import Table


def source_columns(sample: Json, needed: list[str]) -> list[str]:
    """The file's columns that the steps and the analysis use."""
    names = [*needed, *(step["column"] for step in sample.get("filters", []))]
    if collapse := sample.get("collapse"):
        names += [collapse["by"], *collapse["mean"]]
    names = [name for name in names if name not in sample.get("derive", {})]
    for recipe in sample.get("derive", {}).values():
        names += [recipe["column"]] if "column" in recipe else []
        names += [dummy for factor in recipe.get("dummies", []) for dummy in factor["labels"]]
    return list(dict.fromkeys(names))


def _from_dummies(table: Table, factors: list[Json]) -> Labels:
    """Every combination of the factors' levels, the last factor varying fastest."""
    codes, valid = np.zeros(len(table), dtype=np.intp), np.ones(len(table), dtype=bool)
    for factor in factors:
        dummies = np.column_stack([table.numbers(name) == 1 for name in factor["labels"]])
        codes = codes * dummies.shape[1] + dummies.argmax(axis=1)
        valid &= dummies.sum(axis=1) == 1
    names = product(*(factor["labels"].values() for factor in factors))
    return Labels(np.where(valid, codes, -1), tuple(", ".join(name) for name in names))


def _recoded(table: Table, recipe: Json) -> Labels:
    names = list(dict.fromkeys(recipe["labels"].values()))
    codes = np.full(len(table), -1)
    for old, new in recipe["labels"].items():
        codes[holds(table, {"column": recipe["column"], "equals": old})] = names.index(new)
    given = table.labels(recipe["column"])
    if unnamed := given.take((codes < 0) & (given.codes >= 0)).names:
        raise InputError(f"the labels for column {recipe['column']!r} lack {listing(unnamed)}")
    return Labels(codes, tuple(names))


def _derived(table: Table, recipe: Json) -> Any:
    if "dummies" in recipe:
        return _from_dummies(table, recipe["dummies"]).categorical()
    if "labels" in recipe:
        return _recoded(table, recipe).categorical()
    missing = table.labels(recipe["column"]).codes < 0
    return np.where(missing, np.nan, holds(table, recipe))


def _collapsed(table: Table, collapse: Json, needed: list[str]) -> Table:
    unit = table.groups(collapse["by"])
    if (unit < 0).any():
        raise InputError(f"column {collapse['by']!r} has gaps, so rows cannot be collapsed by it")
    first = np.unique(unit, return_index=True)[1]
    for name in needed:
        if (
            name not in collapse["mean"]
            and ((codes := table.groups(name)) != codes[first][unit]).any()
        ):
            raise InputError(
                f"column {name!r} varies within {collapse['by']!r}; list it under mean"
            )
    means = {
        name: pd.Series(table.numbers(name)).groupby(unit).mean().to_numpy()
        for name in collapse["mean"]
    }
    return table.take(first).with_columns(means)


def apply_steps(table: Table, sample: Json, needed: list[str]) -> tuple[Table, list[Json]]:
    """The table after the steps, and the rows that each step kept."""
    steps: list[Json] = [{"step": "in the file", "rows": len(table)}]
    recipes = sample.get("derive", {})
    table = table.with_columns({name: _derived(table, recipe) for name, recipe in recipes.items()})
    for test in sample.get("filters", []):
        table = filtered(table, [test])
        steps.append({"step": in_words(test), "rows": len(table)})
    if collapse := sample.get("collapse"):
        table = _collapsed(table, collapse, needed)
        steps.append({"step": f"one row for each {collapse['by']}", "rows": len(table)})
    return table, steps
