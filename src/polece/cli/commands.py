"""What each command does with its options."""

from argparse import Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from polece import files
from polece.core.critical import Settings
from polece.decision import Decision
from polece.errors import InputError
from polece.inputs.budgets import Bounds, allocation_problem
from polece.inputs.numbers import parse
from polece.inputs.program_tables import ProgramColumns, read_programs
from polece.inputs.programs import menu_problem
from polece.inputs.read import Dialect, File, read_table
from polece.inputs.roles import Roles
from polece.result import Result, result_files, result_of

_OPTIONS = "control", "gain", "plain", "small_sample", "propensity", "folds"
_TARGETING = "cost", "capacity", "depth", "bins", "min_leaf"
_RULES = "minimize", "penalty", "risk_aversion"
_SETTINGS = "alpha", "seed", "method", "draws"


def _from_estimates(args: Namespace, settings: Settings, dialect: Dialect) -> Result:
    ways = [args.se, args.lower or args.upper, args.covariance]
    if sum(map(bool, ways)) > 1 or bool(args.lower) != bool(args.upper):
        raise InputError("give just one of --se, --lower with --upper, or --covariance")
    given = [item.name for item in fields(ProgramColumns) if item.name in args]
    columns = ProgramColumns(**{name: getattr(args, name) for name in given})
    bounds = Bounds()
    if args.command == "allocate":
        bounds = Bounds(args.min_share, args.max_share, args.group, dict(args.budget or ()))
    table = read_table(args.file, columns.columns + bounds.columns, dialect)
    programs, table = read_programs(table, columns, dialect)
    if args.command == "allocate":
        problem = allocation_problem(programs, bounds.read_from(table), args.minimize)
    else:
        problem = menu_problem(programs, args.minimize, args.control)
    return result_of(Decision.of(problem, settings, args.penalty, args.risk_aversion))


def _by_arm(args: Namespace, flag: str) -> dict[str, Any] | None:
    found: dict[str, Any] = {}
    for item in getattr(args, flag) or ():
        arm, _, text = item.rpartition("=")
        number = text if flag == "scores" else None if "%" in text else parse(text, ".")
        if not arm or number is None or arm in found:
            form = "ARM=COL" if flag == "scores" else "ARM=NUMBER"
            raise InputError(f"--{flag} takes {form}, once for an arm, not {item!r}")
        found[arm] = number
    return found or None


def _from_trial(args: Namespace, dialect: Dialect) -> Result:
    from polece.api import trial

    args.scores, args.cost, args.capacity = (
        _by_arm(args, name) for name in ("scores", "cost", "capacity")
    )
    roles = {name: getattr(args, name) for name in (item.name for item in fields(Roles))}
    return trial(
        File(args.file, dialect),
        **roles,
        **{name: getattr(args, name) for name in _OPTIONS + _TARGETING + _RULES + _SETTINGS},
    )


def run(args: Namespace) -> str:
    """Do the work, write any files, and return what to print."""
    settings = Settings(*(getattr(args, name) for name in _SETTINGS))
    dialect = Dialect(args.decimal, args.encoding, args.sheet)
    trial = args.command == "trial"
    result = _from_trial(args, dialect) if trial else _from_estimates(args, settings, dialect)
    record, text = result.to_dict(args.compare), result.summary(args.compare)
    contents = result_files(result, Path(args.out).expanduser(), args.compare) if args.out else {}
    if args.path_alpha or args.path_penalty:
        path = result.path(alphas=args.path_alpha, penalties=args.path_penalty)
        record["path"] = path.to_dict("records")
        text += "\n\n" + path.to_string(index=False, float_format="{:.5g}".format)
        if args.out:
            contents[Path(args.out, "path.csv").expanduser()] = files.csv_text(
                files.columns_of(record["path"])
            )
    files.check_spared(contents, filter(None, [args.file, getattr(args, "covariance", None)]))
    files.write_all(contents)
    return files.json_text(record) if args.json else text + "\n"
