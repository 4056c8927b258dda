"""`polece assign`: a saved rule applied to a file's rows."""

import warnings
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from polece.cli.arguments import AssignOptions
from polece.common import files
from polece.errors import counted, listing
from polece.policies.assigning import assigned
from polece.policies.kinds import load_selection
from polece.reading.dialect import Dialect
from polece.reading.read import read_table
from polece.reading.table import Table


def _as_written(table: Table, position: int) -> list[Any]:
    column = table.frame.iloc[:, position]
    named = table.value_labels.get(str(column.name), {})
    entries = column.to_numpy() if column.dtype == "float32" else column.tolist()

    def written(entry: Any) -> Any:
        if pd.isna(entry) is True:
            return None
        if isinstance(entry, datetime):
            return str(entry).removesuffix(" 00:00:00")
        return named.get(entry, entry) if named else entry

    return list(map(written, entries))


def run_assign(rule: str, file: str, options: AssignOptions, dialect: Dialect) -> str:
    if (saved := Path(rule).expanduser()).is_dir():
        saved /= "selection.json"
    selection = load_selection(saved)
    table = read_table(file, [], dialect, everything=True)
    found = assigned(selection, table)
    arms = found.drawn(options.seed)
    added: dict[str, Sequence[object]] = {"assigned_arm": arms}
    if found.groups.lottery:
        added |= {
            f"chance of {arm}": each.tolist()
            for arm, each in zip(found.arms, found.chances.T, strict=True)
        }
    header = list(map(str, table.frame.columns))
    for name in added:
        while name in header:
            name += "_"
        header.append(name)
    columns = [*(_as_written(table, at) for at in range(table.frame.shape[1])), *added.values()]
    text = files.csv_rows([header, *zip(*columns, strict=True)])
    if found.warning:
        warnings.warn(found.warning, stacklevel=1)
    if table.ignored:
        warnings.warn(
            f"skipped as headings or notes: {listing(map(repr, table.ignored))}", stacklevel=1
        )
    if not options.out:
        return text
    files.check_spared([out := Path(options.out).expanduser()], [file, saved])
    files.write(out, text)
    counts = listing(
        f"{count:,} {arm or 'without an arm'}" for arm, count in Counter(arms).most_common()
    )
    return f"Wrote {counted(len(table), 'row')} to {options.out}: {counts}.\n"
