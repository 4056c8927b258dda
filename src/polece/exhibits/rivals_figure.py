"""The figures that set PoLeCe beside its rivals."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from polece.exhibits.canvas import BLUE, GREY, styled
from polece.exhibits.panel import Panel
from polece.exhibits.rivals import METHODS
from polece.files import Json

_COLOURS = [BLUE if method == "polece" else "#444444" for method in METHODS]


def _method_rows(axes: Axes) -> None:
    axes.set_yticks(range(len(METHODS)), [name for name, _ in METHODS.values()])
    axes.set_ylim(len(METHODS) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)


def _choice(found: Json, method: str) -> str:
    """The rows are not all about one policy. A cell rule is too long to spell out."""
    if isinstance(policy := found[method]["policy"], str):
        return f"({policy if len(policy) <= 30 else policy[:29] + '…'})"
    return "(EWM's rule)" if policy == found["naive"]["policy"] else "(its own rule)"


def comparison_figure(panel: Panel) -> Figure:
    """The conditional interval can be vast, so the others set the scale."""
    found = panel.selection["comparison"]
    rows = np.array(
        [[found[each][key] for key in ("estimate", "lower", "upper")] for each in METHODS], float
    )
    others = np.delete(rows, list(METHODS).index("conditional"), axis=0)
    pad = 0.15 * (np.nanmax(others) - np.nanmin(others)) or 1
    left, right = np.nanmin(others) - pad, np.nanmax(others) + pad
    with styled():
        figure = Figure(figsize=(6.5, 3.5), layout="constrained")
        axes = figure.subplots()
        for at, ((estimate, lower, upper), colour) in enumerate(zip(rows, _COLOURS, strict=True)):
            if not (np.isnan(lower) and np.isnan(upper)):
                ends = np.clip([np.fmax(lower, left), np.fmin(upper, right)], left, right)
                axes.plot(ends, [at, at], color=colour, linewidth=1.2)
                for end in ends:
                    mark = "<" if end == left else ">" if end == right else "|"
                    axes.plot(end, at, marker=mark, color=colour, markersize=6, clip_on=False)
            axes.plot(estimate, at, "o", color=colour, markersize=5)
        _method_rows(axes)
        axes.set_yticklabels([f"{METHODS[each][0]}\n{_choice(found, each)}" for each in METHODS])
        axes.tick_params(axis="y", pad=7)
        axes.set_xlim(left, right)
        axes.set_xlabel(f"Estimate and {panel.level} interval; an arrow means that it goes on")
        axes.set_title(panel.heading)
    return figure


def experiment_figure(studies: Mapping[str, Sequence[Json]]) -> Figure:
    columns = {
        "mean_regret_pct": "Mean regret, %",
        "median_bound_pct": "Median bound, %",
        "coverage": "Coverage, %",
    }
    with styled():
        figure = Figure(figsize=(6.5, 1.7 * len(studies) + 0.3), layout="constrained")
        grid = figure.subplots(len(studies), len(columns), squeeze=False, sharey=True)
        for row, (heading, records) in zip(grid, studies.items(), strict=True):
            for axes, key in zip(row, columns, strict=True):
                found = np.array([float(record[key] or "nan") for record in records])
                if key == "coverage":
                    axes.axvline(100 * (1 - float(records[0]["alpha"])), color=GREY, linestyle=":")
                    axes.scatter(100 * found, range(len(found)), color=_COLOURS, s=16)
                else:
                    axes.barh(range(len(found)), found, 0.6, color=_COLOURS)
                _method_rows(axes)
            row[0].set_title(heading, size=10)
        for axes, label in zip(grid[-1], columns.values(), strict=True):
            axes.set_xlabel(label)
    return figure
