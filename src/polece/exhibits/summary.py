"""What a terminal or notebook shows: a table, the guarantee, what was read, and warnings."""

from dataclasses import replace
from decimal import Decimal
from textwrap import fill, shorten

from polece.errors import counted, listing
from polece.exhibits.grid import Grid, Section, to_html, to_text
from polece.exhibits.panel import Panel
from polece.exhibits.rivals import comparison_table
from polece.exhibits.tables import policy_rows, value_rows
from polece.files import Json


def guarantee(panel: Panel) -> str:
    found = panel.selection
    aim, limit = ("minimised", "at most") if found["minimize"] else ("maximised", "at least")
    worth = "gain over control" if found["gain"] else "value"
    count = found["options"]
    scope = panel.kind.scope.format(f"{count:,}" if count < 1e12 else f"{Decimal(count):.1e}")
    each = listing(f"{amount:g} for {arm}" for arm, amount in found.get("cost", {}).items())
    costs = f", {'with' if found['minimize'] else 'net of'} costs a person ({each})," * bool(each)
    bound = panel.number(found["rules"]["polece"]["bound"])
    method = "by the paper's plain method, " if found.get("plain") else ""
    return (
        f"The outcome, {found['outcome']}, was {aim}: {method}with {panel.level} confidence the "
        f"true {worth} of PoLeCe's choice{costs} is {limit} {bound}, "
        f"a bound that allows for the search over {scope} "
        f"(critical value {found['critical_value']:.3f})."
    ) + f" {panel.widening}".rstrip()


def _taken(column: Json) -> str:
    if column["type"] == "categories":
        count = column["categories"]
        text = f"{count:,} {'category' if count == 1 else 'categories'}"
    elif column["type"] == "yes/no":
        text = f"yes/no, {column['one']} = 1"
    else:
        ends = [column[end] for end in ("min", "max") if end in column]
        span = " to ".join(end if isinstance(end, str) else f"{end:,.7g}" for end in ends)
        text = ", ".join(filter(None, [column["type"], f"{span} {column.get('unit', '')}".strip()]))
    text += ", absorbed with the strata" * ("absorbed" in column)
    return text + (f", {counted(column['filled'], 'gap')} filled" if "filled" in column else "")


def what_was_read(found: Json) -> list[str]:
    if not found.get("columns"):
        return []
    rows = counted(found["rows_used"], "row")
    if found.get("rows", found["rows_used"]) != found["rows_used"]:
        rows += f" for {found['rows']:,} units"
    rows += f", dropped {found['rows_dropped']:,}"
    rows += f", filtered out {found['rows_filtered']:,}" * bool(found["rows_filtered"])
    columns = (f"{name or 'row names'} ({_taken(each)})" for name, each in found["columns"].items())
    lines = [repr(shorten(line, 40, placeholder="...")) for line in found["ignored_lines"]]
    ignored = f" Skipped as headings or notes: {listing(lines, 3)}." * bool(lines)
    return [f"Used {rows}. Read {listing(columns, 20)}.{ignored}"]


def _parts(panel: Panel) -> tuple[Grid, list[str]]:
    names, found = list(panel.choices), panel.selection
    sections = [Section("", value_rows(panel, names)), Section("", policy_rows(panel, names))]
    prose = [guarantee(panel)]
    if (implied := found.get("implied_penalty")) is not None:
        prose.append(
            f"Expected utility, at a risk aversion of {found['risk_aversion']:g}, chooses as a "
            f"penalty of k = {implied:.3g} does."
        )
    warnings = [f"Warning: {warning}" for warning in found["warnings"]]
    return Grid("", ["", *names], sections), [*prose, *what_was_read(found), *warnings]


def _filled(text: str) -> str:
    return fill(text, 100, break_long_words=False, break_on_hyphens=False)


def summary(panel: Panel) -> str:
    table, prose = _parts(panel)
    blocks = [to_text(table), *map(_filled, prose)]
    if "comparison" in panel.selection:
        rivals = comparison_table(panel)
        blocks += [to_text(rivals), "\n".join(map(_filled, rivals.notes))]
    return "\n\n".join(blocks)


def summary_html(panel: Panel) -> str:
    table, prose = _parts(panel)
    return to_html(replace(table, notes=prose))
