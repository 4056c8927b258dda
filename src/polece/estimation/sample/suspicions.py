"""Warn of tables that may not mean what their columns' roles say."""

from collections.abc import Mapping
from math import prod

import numpy as np

from polece.core.arrays import Floats, Ints, combine
from polece.errors import listing
from polece.reading.columns import Column
from polece.reading.labels import Labels, fold

ByRole = Mapping[str, list[Column]]
_TOTALS = {"total", "totals", "grand total", "sum", "overall", "average"}
SUMMARY_REMEDY = (
    "if the outcomes are rates, give the numbers of events with --events, and if they are means, "
    "give their standard deviations with --sd"
)


def uneven_attrition(arm: Labels, missing: Floats, counts: Floats) -> list[str]:
    """Warn if the arms differ in missing outcomes by more than chance and 2 points."""
    if not missing.any():
        return []
    from scipy.special import chdtrc

    assigned = arm.codes >= 0
    rows = np.bincount(arm.codes[assigned], counts[assigned], len(arm.names))
    lost = np.bincount(arm.codes[assigned], missing[assigned], len(arm.names))
    rates, overall = lost / np.maximum(rows, 1), lost.sum() / max(rows.sum(), 1)
    if not rows.any() or np.ptp(rates[rows > 0]) < 0.02:
        return []
    pearson = rows @ (rates - overall) ** 2 / (overall * (1 - overall))
    if chdtrc(np.count_nonzero(rows) - 1, pearson) > 0.01:
        return []
    order = [at for at in np.argsort(-rates, kind="stable") if rows[at]]
    shown = order if len(order) <= 8 else [*order[:4], *order[-4:]]
    named = listing((f"{arm.names[at]!r} {rates[at]:.0%}" for at in shown), 8)
    return [
        f"The outcome is missing more often in some arms than in others ({named}). If the arm "
        "affects who goes missing, the rows that remain are not comparable and no bound holds. "
        "Give --outcome-range for one that does."
    ]


def _codes(columns: ByRole, but: str, used: Ints) -> list[Ints]:
    """Number the values of every column but one. The outcome comes first."""
    others = [each.entries for role in columns if role != but for each in columns[role]]
    entries = (each.codes if isinstance(each, Labels) else each for each in others)
    return [np.unique(each[used], return_inverse=True)[1] for each in entries]


def _all_differ(codes: list[Ints]) -> bool:
    return bool(combine(codes, len(codes[0])).max() + 1 == len(codes[0]))


def weights_as_counts(columns: ByRole, used: Ints) -> list[str]:
    """Warn if the table is a cross-tabulation whose counts were given as weights."""
    if not columns["weights"] or columns["counts"] or len(used) > 100_000:
        return []
    (column,) = columns["weights"]
    weights = column.numbers[used]
    if (weights % 1).any() or weights.mean() < 2:
        return []
    codes = _codes(columns, "weights", used)
    compact = prod(int(each.max()) + 1 for each in codes) <= 10 * len(used)
    if not (_all_differ(codes) and compact and codes[0].max() < len(used) / 2):
        return []
    return [
        f"Each row counts as one unit, whatever its weight. If column {column.name!r} holds "
        f"numbers of people, {weights.sum():,.0f} in all, give it as --counts."
    ]


def means_as_outcomes(columns: ByRole, arm: Labels, used: Ints) -> list[str]:
    """Warn if counted rows look like rates or means, and not like a table of frequencies.

    A table of frequencies lists each outcome once in a group, and the arms share their outcomes.
    """
    if not (columns["counts"] and columns["outcome"]) or columns["sd"]:
        return []
    (column,), (counts,) = columns["outcome"], columns["counts"]
    used = used[~column.gaps[used]]
    values = column.numbers[used]
    if np.isin(values, (0, 1)).all() or counts.numbers[used].max() <= 1:
        return []
    codes = _codes(columns, "counts", used)
    arms_with = np.bincount(np.unique(np.column_stack([codes[0], arm.codes[used]]), axis=0)[:, 0])
    like_rates = column.detail.startswith("%") or np.all((values >= 0) & (values <= 1))
    if _all_differ(codes) and np.mean(arms_with[codes[0]] > 1) >= 0.75 and not like_rates:
        return []
    return [
        f"Every unit in a row was taken to have exactly that row's {column.name}. If it is an "
        "average, the standard errors are far too small and the bound does not hold: "
        f"{SUMMARY_REMEDY}."
    ]


def totals_as_rows(columns: ByRole, arm: Labels, used: Ints) -> list[str]:
    """Warn of a row of events or means that adds up the others, in the table or in its arm."""
    if not (columns["events"] or columns["sd"]):
        return []
    codes, counts = arm.codes[used], columns["counts"][0].numbers[used]
    sums = np.nan_to_num((columns["events"] or columns["outcome"])[0].numbers[used])
    sums, slack = (sums, 0) if columns["events"] else (sums * counts, 0.01)  # means are rounded
    named = np.array([fold(name).rstrip(":") in _TOTALS for name in arm.names])[codes]
    for group in (0 * codes, codes):
        units, whole = (np.bincount(group, each)[group] for each in (counts, sums))
        is_half = (units == 2 * counts) & np.isclose(whole, 2 * sums, rtol=slack, atol=0)
        # Round numbers of units are often planned, so a match among them may be chance.
        named |= is_half & (np.bincount(group)[group] > 2) & (sums != 0) & (counts % 10 > 0)
    return [
        (
            f"The row for {arm.names[code]!r} with {count:,.0f} units looks like a total of other "
            "rows, and was counted as more units. If it is one, delete it or leave it out with "
            "--where."
        )
        for code, count in zip(codes[named][:3], counts[named], strict=False)
    ]
