"""`polece assign`: a saved rule applied to a file's rows."""

import warnings
from argparse import Namespace
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from polece import files
from polece.applying import assigned
from polece.errors import InputError, counted, listing
from polece.inputs.read import Dialect, read_table
from polece.inputs.table import Table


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


def run_assign(args: Namespace) -> str:
    if (saved := Path(args.selection).expanduser()).is_dir():
        saved /= "selection.json"
    selection = files.read_json(saved)
    if not (isinstance(selection, dict) and selection.get("format") == 1 and "rules" in selection):
        raise InputError(f"{args.selection} is not a selection.json of format 1")
    dialect = Dialect(args.decimal, args.encoding, args.sheet)
    table = read_table(args.file, [], dialect, everything=True)
    try:
        found = assigned(selection, table)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{saved} does not hold a whole rule: {error!r}") from error
    arms = found.drawn(args.seed)
    added: files.Columns = {"assigned_arm": arms}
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
    if not args.out:
        return text
    files.check_spared([out := Path(args.out).expanduser()], [args.file, saved])
    files.write(out, text)
    counts = listing(
        f"{count:,} {arm or 'without an arm'}" for arm, count in Counter(arms).most_common()
    )
    return f"Wrote {counted(len(table), 'row')} to {args.out}: {counts}.\n"
