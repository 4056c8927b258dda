"""What a terminal shows: a short table, the guarantee in one sentence, and the warnings."""

from textwrap import fill

from polece.exhibits.grid import Grid, Section, to_text
from polece.exhibits.panel import Panel
from polece.exhibits.tables import WIDENED, policy_rows, value_rows


def guarantee(panel: Panel) -> str:
    found = panel.selection
    aim, limit = ("minimised", "at most") if found["minimize"] else ("maximised", "at least")
    worth = "gain over control" if found["gain"] else "value"
    scope = {
        "menu": f"all {found['options']:,} options",
        "cells": f"all {found['options']:,} cell rules",
        "allocation": f"every allocation among {found['options']:,} programs",
    }[found["kind"]]
    bound = panel.number(found["rules"]["polece"]["bound"])
    method = "by the paper's plain method, " if found.get("plain") else ""
    return (
        f"The outcome, {found['outcome']}, was {aim}: {method}with {panel.level} confidence the "
        f"true {worth} of PoLeCe's choice is {limit} {bound}, "
        f"a bound that allows for the search over {scope} "
        f"(critical value {found['critical_value']:.3f})."
    ) + f" {WIDENED}" * panel.widened


def summary(panel: Panel) -> str:
    names = list(panel.choices)
    sections = [Section("", value_rows(panel, names)), Section("", policy_rows(panel, names))]
    warnings = [f"Warning: {warning}" for warning in panel.selection["warnings"]]
    prose = (
        fill(text, 100, break_long_words=False, break_on_hyphens=False)
        for text in (guarantee(panel), *warnings)
    )
    return "\n\n".join([to_text(Grid("", ["", *names], sections)), *prose])
