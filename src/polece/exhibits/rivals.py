"""The tables that set PoLeCe beside its rivals."""

from collections.abc import Mapping, Sequence

from polece.exhibits.grid import Grid, Row, Section
from polece.exhibits.panel import Panel, fixed
from polece.exhibits.tables import lettered
from polece.files import Json

METHODS = {
    "naive": ("Naive", "ignores the search, so it is too hopeful and holds too seldom"),
    "projection": ("Projection", "holds for all policies at once, but its estimate is too hopeful"),
    "conditional": ("Conditional", "holds given which policy won, but is very wide near a tie"),
    "hybrid": ("Hybrid", "holds on average over winners, and is nearly median-unbiased"),
    "empirical_bayes": (
        "Empirical Bayes",
        "chooses well if values are like normal draws, and promises no bound",
    ),
    "polece": (
        "PoLeCe",
        "holds for all policies at once, one-sided, but its estimate is too hopeful",
    ),
}


def comparison_table(panel: Panel) -> Grid:
    rows = []
    for method, found in panel.selection["comparison"].items():
        numbers = (
            "" if found[key] is None else panel.number(found[key])
            for key in ("estimate", "lower", "upper")
        )
        rows.append(Row([METHODS[method][0], panel.in_words(found["policy"]), *numbers]))
    notes = [f"{name} {promise}." for name, promise in METHODS.values()]
    notes.append(f"The first four are two-sided {panel.level} intervals for EWM's choice.")
    if panel.selection["small_sample"]:
        notes[-1] += " They take standard errors as known, so in a small trial they may not hold."
    hybrid, naive = (panel.selection["comparison"][each] for each in ("hybrid", "naive"))
    if hybrid["upper"] < naive["lower"] or hybrid["lower"] > naive["upper"]:
        notes.append(
            "EWM's choice is tied with another policy, or nearly. The conditional and hybrid "
            "intervals then run off or collapse, and should not be read as evidence."
        )
    header = ["", "Policy", "Estimate", "Lower", "Upper"]
    return Grid("PoLeCe beside its rivals", header, [Section("", rows)], notes, text_columns=2)


def _losses(studies: Mapping[str, Sequence[Json]]) -> str:
    """Where a rival does better: in regret by over two Monte Carlo errors, or in a valid bound."""
    sentences = []
    for method in ("naive", "empirical_bayes", "projection", "conditional", "hybrid"):
        lost = []
        for heading, records in studies.items():
            ours, theirs = (
                {row["method"]: row for row in records}[each] for each in ("polece", method)
            )
            if method in ("naive", "empirical_bayes"):
                noise = 2 * sum(float(row["mean_regret_pct_error"]) for row in (ours, theirs))
                lost += [heading] * (
                    float(ours["mean_regret_pct"]) - float(theirs["mean_regret_pct"]) > noise
                )
            else:
                lost += [heading] * (
                    float(theirs["median_bound_pct"]) > float(ours["median_bound_pct"])
                )
        claim = {
            "naive": "more regret than EWM",
            "empirical_bayes": "more regret than empirical Bayes",
        }
        if lost:
            loss = claim.get(method, f"a lower bound than the {method} one")
            sentences.append(f"{loss} in {' and '.join(lost)}")
    return (
        f"Where PoLeCe loses: it has {'; '.join(sentences)}."
        if sentences
        else "PoLeCe loses nowhere here."
    )


def experiment_table(studies: Mapping[str, Sequence[Json]]) -> Grid:
    def cells(row: Json) -> list[str]:
        scales = {"mean_regret_pct": 1, "median_bound_pct": 1, "coverage": 100}
        return [
            fixed(scale * float(row[key]), 1 if scale > 1 else 2) if row[key] else ""
            for key, scale in scales.items()
        ]

    sections = [
        Section(heading, [Row([METHODS[row["method"]][0], *cells(row)]) for row in records])
        for heading, records in studies.items()
    ]
    first = next(iter(studies.values()))[0]
    note = (
        f"Simulated: {int(first['draws']):,} independent normal draws around each policy's "
        "estimate, with its standard error taken as known. The first four methods choose as EWM "
        f"does. Every bound is one-sided, at {100 * (1 - float(first['alpha'])):.10g}%. Regret, "
        "and the bound less the best value, are in percent of the best value; coverage is in "
        "percent of draws."
    )
    header = ["Method", "Mean regret", "Median bound", "Coverage"]
    return Grid(
        "Calibrated simulations with rivals", header, lettered(sections), [note, _losses(studies)]
    )
