"""What a terminal or notebook shows: a table, the guarantee, what was read, and warnings."""

from dataclasses import replace
from decimal import Decimal
from textwrap import fill, shorten

from polece.errors import counted, listing
from polece.reading.record import ColumnRecord, Reading
from polece.report.grid import Grid, Section, to_html, to_text
from polece.report.panel import Panel
from polece.report.rivals import comparison_table
from polece.report.tables import policy_rows, value_rows


def guarantee(panel: Panel) -> str:
    found = panel.selection
    aim, limit = ("minimised", "at most") if found.minimize else ("maximised", "at least")
    worth = "gain over control" if found.gain else "value"
    count = found.options
    scope = panel.selection.SCOPE.format(f"{count:,}" if count < 1e12 else f"{Decimal(count):.1e}")
    each = listing(f"{amount:g} for {arm}" for arm, amount in found.cost.items())
    costs = f", {'with' if found.minimize else 'net of'} costs a person ({each})," * bool(each)
    bound = panel.number(found.rules.polece.bound)
    method = "by the paper's plain method, " if found.plain else ""
    return (
        f"The outcome, {found.outcome}, was {aim}: {method}with {panel.level} confidence the "
        f"true {worth} of PoLeCe's choice{costs} is {limit} {bound}, "
        f"a bound that allows for the search over {scope} "
        f"(critical value {found.critical_value:.3f})."
    ) + f" {panel.widening}".rstrip()


def _taken(column: ColumnRecord) -> str:
    if column.type == "categories":
        count = column.categories
        text = f"{count:,} {'category' if count == 1 else 'categories'}"
    elif column.type == "yes/no":
        text = f"yes/no, {column.one} = 1"
    else:
        ends = [end for end in (column.min, column.max) if end is not None]
        span = " to ".join(end if isinstance(end, str) else f"{end:,.7g}" for end in ends)
        text = ", ".join(filter(None, [column.type, f"{span} {column.unit}".strip()]))
    text += ", absorbed with the strata" * column.absorbed
    return text + (f", {counted(column.filled, 'gap')} filled" if column.filled else "")


def what_was_read(found: Reading) -> list[str]:
    if not found.columns:
        return []
    rows = counted(found.rows_used or 0, "row")
    if found.rows not in (None, found.rows_used):
        rows += f" for {found.rows:,} units"
    rows += f", dropped {found.rows_dropped:,}"
    rows += f", filtered out {found.rows_filtered:,}" * bool(found.rows_filtered)
    columns = (f"{name or 'row names'} ({_taken(each)})" for name, each in found.columns.items())
    lines = [repr(shorten(line, 40, placeholder="...")) for line in found.ignored_lines or ()]
    ignored = f" Skipped as headings or notes: {listing(lines, 3)}." * bool(lines)
    return [f"Used {rows}. Read {listing(columns, 20)}.{ignored}"]


def _parts(panel: Panel) -> tuple[Grid, list[str]]:
    names, found = list(panel.selection.choices), panel.selection
    sections = [Section("", value_rows(panel, names)), Section("", policy_rows(panel, names))]
    prose = [guarantee(panel)]
    if (implied := found.implied_penalty) is not None:
        prose.append(
            f"Expected utility, at a risk aversion of {found.risk_aversion:g}, chooses as a "
            f"penalty of k = {implied:.3g} does."
        )
    warnings = [f"Warning: {warning}" for warning in found.warnings]
    return Grid("", ["", *names], sections), [*prose, *what_was_read(found), *warnings]


def _filled(text: str) -> str:
    return fill(text, 100, break_long_words=False, break_on_hyphens=False)


def summary(panel: Panel) -> str:
    table, prose = _parts(panel)
    blocks = [to_text(table), *map(_filled, prose)]
    if panel.selection.comparison:
        rivals = comparison_table(panel)
        blocks += [to_text(rivals), "\n".join(map(_filled, rivals.notes))]
    return "\n\n".join(blocks)


def summary_html(panel: Panel) -> str:
    table, prose = _parts(panel)
    return to_html(replace(table, notes=prose))
