"""The answer's table: every option with its estimate, one standard error and its bound."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf, isclose, isnan
from typing import Any

from polece.policies.selection import SavedChoice
from polece.report.grid import Grid, Row, Section
from polece.report.scale import Scale, ordinary_error
from polece.report.wording import Words, percentage

RECOMMENDED, BOLDEST, CONTROL, TRIED = "polece", "ewm", "control", "tried"


@dataclass(frozen=True)
class Option:
    """One row of the table."""

    label: str
    value: float
    std_error: float
    bound: float  # NaN if the limits do not allow it
    rules: tuple[str, ...] = ()  # those that choose it
    single: str | None = None  # the one arm or program that it consists of
    choice: SavedChoice[Any] | None = None
    units: int | None = None
    clusters: int | None = None
    is_change: bool = False  # whether it is the recommendation with one cell changed

    @property
    def name(self) -> str:
        """The label, as it reads within a sentence."""
        return self.label if self.single is not None else self.label[0].lower() + self.label[1:]


def options_of(words: Words, scale: Scale) -> list[Option]:
    """List the rules' choices and the alternatives, from the best bound to the worst."""
    found = words.panel.selection
    rows: dict[object, Option] = {}
    for each in words.panel.alternatives:
        if each.cell is None:
            label = words.option(each.option) if found.NAMED_POINTS else words.alone(each.option)
            numbers = each.value, each.std_error, each.bound
            rows[each.option] = Option(
                label, *numbers, single=each.option, units=each.units, clusters=each.clusters
            )
    for rule, choice, label in _choices(words):
        single = words.single(choice)
        key = tuple(words.lines(choice, most=10**6)) if single is None else single
        if key not in rows or not rows[key].rules:
            numbers = choice.value, ordinary_error(choice), choice.bound
            new = Option(label if single is None else words.alone(single), *numbers, single=single)
            rows[key] = replace(
                rows.get(key, new),
                choice=choice,
                value=new.value,
                std_error=new.std_error,
                bound=new.bound,
            )
        rows[key] = replace(rows[key], rules=(*rows[key].rules, rule))
    listed = [*rows.values(), *_changes(words, list(rows.values()))]
    return sorted(
        listed,
        key=lambda row: (
            RECOMMENDED not in row.rules,
            inf if isnan(row.bound) else -scale.sign * row.bound,
        ),
    )


def _choices(words: Words) -> Iterator[tuple[str, SavedChoice[Any], str]]:
    """Yield each rule with its choice, and a label for a choice that has none of its own."""
    found, noun = words.panel.selection, words.panel.selection.NOUN
    labels = {
        RECOMMENDED: f"The recommended {noun}",
        BOLDEST: f"The {noun} with the {'lowest' if found.minimize else 'highest'} estimate",
        "risk_aware": f"The best {noun} at k = {found.penalty or 0:g}",
        "expected_utility": f"The {noun} with the highest expected utility",
        CONTROL: "",
    }
    for rule, label in labels.items():
        if (choice := getattr(found.rules, rule)) and not (found.tried and rule == BOLDEST):
            yield rule, choice, label
    if found.tried and found.tried.policy != found.rules.polece.policy:
        yield TRIED, found.tried, "The rule that was tried"
    for name, choice in (found.benchmarks or {}).items():
        yield f"benchmark {name}", choice, name


def _changes(words: Words, shown: Sequence[Option]) -> Iterator[Option]:
    found = words.panel.selection
    parts = {part.key: part for part in found.parts(found.rules.polece)}
    for each in words.panel.alternatives:
        numbers = each.value, each.std_error, each.bound
        if each.cell is not None and not any(
            isclose(row.value, each.value, rel_tol=1e-7, abs_tol=1e-7 * each.std_error)
            and isclose(row.std_error, each.std_error, rel_tol=1e-7)
            for row in shown
        ):
            change = f"{words.option(each.option)} {words.where(parts[each.cell])}"
            yield Option(f"The recommendation, but {change}", *numbers, is_change=True)


def best_few(options: Sequence[Option], most: int) -> list[Option]:
    """Keep the rules' choices and the best of the rest. Single options come before changes."""
    changes = [row for row in options if row.is_change][most // 3 :]
    options = [row for row in options if not row.is_change or row not in changes]
    if len(options) <= 2 * most:
        return list(options)
    order = sorted(
        range(len(options)), key=lambda at: (not options[at].rules, options[at].is_change)
    )
    return [
        options[at] for at in sorted(order[: max(most, sum(bool(row.rules) for row in options))])
    ]


def note_of(option: Option, words: Words) -> str:
    found = words.panel.selection
    notes = {
        RECOMMENDED: "recommended" + " (PoLeCe)" * (not found.ONE_RULE),
        BOLDEST: f"{'lowest' if found.minimize else 'highest'} estimate (EWM)",
        CONTROL: "control",
        "risk_aware": f"best at k = {found.penalty or 0:g}",
        "expected_utility": "highest expected utility",
    }
    return ", ".join(notes.get(rule, rule) for rule in option.rules)


def bound_entry(option: Option, scale: Scale) -> str:
    if isnan(option.bound):
        return "not allowed"
    if option.std_error and scale.is_useless(option.bound):
        return "no useful bound"
    return scale.for_error(option.std_error).entry(option.bound)


def option_table(options: Sequence[Option], words: Words, scale: Scale) -> Grid:
    found = words.panel.selection
    estimate = ("Change" if found.minimize else "Gain") if found.gain else "Estimate"
    shares = found.parts(found.rules.polece)[0].shares if found.NAMED_POINTS and found.MIXES else {}
    heading = "Arm" if found.is_trial else "Program" if shares else "Option"
    columns: dict[str, list[str]] = {
        "Share": [
            percentage(shares[row.single]) if row.single and shares else "" for row in options
        ],
        "Rows" if found.rows in (None, found.rows_used) else "Units": [
            f"{row.units:,}" if row.units else "" for row in options
        ],
        "Clusters": [f"{row.clusters:,}" if row.clusters else "" for row in options],
        estimate + " (points)" * (scale.percent and found.gain): [
            scale.for_error(row.std_error).entry(row.value) for row in options
        ],
        "Std. error": [
            scale.for_error(row.std_error).error(row.std_error) if row.std_error else ""
            for row in options
        ],
        f"At {'most' if found.minimize else 'least'} ({words.panel.level})": [
            "" if found.ONE_RULE and isnan(row.bound) else bound_entry(row, scale)
            for row in options
        ],
    }
    filled = {name: cells for name, cells in columns.items() if any(cells)}
    rows = [
        Row([row.label, *cells], note=note_of(row, words))
        for row, *cells in zip(options, *filled.values(), strict=True)
    ]
    return Grid("", [heading if found.NAMED_POINTS else "Policy", *filled], [Section("", rows)])
