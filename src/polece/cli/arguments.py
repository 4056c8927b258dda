"""The command's options. Nothing heavy is imported, so that help is instant."""

from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from os.path import exists, expanduser
from typing import Any, NoReturn

from polece import __version__, defaults
from polece.errors import InputError

_MINIMIZE = "lower is better; bounds are upper bounds"

_USAGES = dict.fromkeys(("select", "allocate"), "FILE --label COL --value COL --se COL")
_USAGES |= {
    "trial": "FILE --outcome COL --arm COL",
    "assign": "SELECTION FILE",
    "run": "STUDY --out DIR",
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Several(Action):
    """A flag with one value or more, which notes each list whose last item might be FILE."""

    def __init__(self, option_strings: list[str], dest: str, **settings: Any) -> None:
        super().__init__(option_strings, dest, nargs="+", **settings)

    def __call__(self, _: ArgumentParser, args: Namespace, values: Any, flag: Any = None) -> None:
        given = [*(getattr(args, self.dest) or ()), *values]
        setattr(args, self.dest, given)
        if len(values) > 1:
            vars(args).setdefault("endings", []).append((self.dest, len(given) - 1))


def _share(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _budget(text: str) -> tuple[str, tuple[float, float]]:
    group, _, shares = text.rpartition("=")
    least, _, most = shares.rpartition(":")
    try:
        if group:
            return group, (float(least or 0), float(most))
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not GROUP=MOST or GROUP=LEAST:MOST")


def _estimates(command: ArgumentParser) -> None:
    add = command.add_argument_group(
        "estimates (give --se, an interval or --covariance, unless errors are in brackets)"
    ).add_argument
    add("--label", metavar="COL", help="the options' names (an unnamed first column)")
    add("--value", required=True, metavar="COL", help="their estimates")
    add("--se", metavar="COL", help="their standard errors")
    add("--lower", metavar="COL", help="lower ends of their confidence intervals")
    add("--upper", metavar="COL", help="upper ends")
    add("--level", type=float, default=0.95, metavar="L", help="the intervals' level (0.95)")
    add("--covariance", metavar="FILE", help="a matrix with the labels as its header")
    add("--minimize", action="store_true", help=_MINIMIZE)
    add("--riskless", action=_Several, metavar="LABEL", help="options whose values are certain")


def _limits(command: ArgumentParser) -> None:
    add = command.add_argument_group("limits").add_argument
    add("--min-share", type=_share, default=0, metavar="X", help="a number, or a column of them")
    add("--max-share", type=_share, default=1, metavar="X", help="a number, or a column of them")
    add("--group", metavar="COL", help="each program's group")
    add(
        "--budget",
        type=_budget,
        nargs="+",
        action="extend",
        metavar="GROUP=[LEAST:]MOST",
        help="limits on a group's total share",
    )


def _design(command: ArgumentParser) -> None:
    add = command.add_argument_group("what most trials need").add_argument
    add("--outcome", metavar="COL", help="the outcome")
    for flag, purpose in {
        "--arm": "the arm that each row received; several columns for a factorial trial",
        "--cluster": "groups of rows that are not independent; two columns for two-way",
        "--strata": "groups within which arms were assigned",
        "--covariates": "adjust for these; text is taken as categories",
        "--by": "choose an arm for each cell of these columns",
    }.items():
        add(flag, action=_Several, metavar="COL", help=purpose)
    add("--control", metavar="ARM", help="report this arm beside the choices")
    add("--gain", action="store_true", help="measure welfare as the gain over control")
    add("--minimize", action="store_true", help=_MINIMIZE)
    add = command.add_argument_group("targeting").add_argument
    add("--cost", action=_Several, metavar="ARM=AMOUNT", help="a person, in the outcome's units")
    add("--capacity", action=_Several, metavar="ARM=SHARE", help="the most who may get an arm")
    add("--tree", action=_Several, metavar="COL", help="choose a tree that splits on these")
    add("--depth", type=int, default=defaults.DEPTH, metavar="D", help="its depth (%(default)s)")
    add("--bins", type=int, default=defaults.BINS, metavar="B", help="of a number (%(default)s)")
    add(
        "--min-leaf",
        type=float,
        default=defaults.MIN_LEAF,
        metavar="SHARE",
        help="of the rows (%(default)s)",
    )
    add("--scores", action=_Several, metavar="ARM=COL", help="ready-made; no --outcome or --arm")
    add = command.add_argument_group("the estimator").add_argument
    add("--weights", metavar="COL", help="sampling or population weights")
    add("--counts", metavar="COL", help="how many alike units each row stands for")
    add("--propensity", choices=defaults.PROPENSITY_MODELS, default="auto", help="its model (auto)")
    add("--known-propensity", metavar="COL", help="each row's chance of the arm it received")
    add("--folds", type=int, metavar="N", help="cross-fit the outcome model in N folds")
    add("--plain", action="store_true", help="the paper's bound, which may be too tight")
    add("--small-sample", action="store_true", help="another name for the default bound")
    add = command.add_argument_group("how columns are taken").add_argument
    add("--success", metavar="LABEL", help="the outcome's label that counts as 1; others are 0")
    add("--categorical", action=_Several, metavar="COL", help="covariates to take as categories")
    add("--numeric", action=_Several, metavar="COL", help="covariates to take as numbers")
    add("--fill-covariates", action="store_true", help="fill their gaps, with an indicator")


def _common(command: ArgumentParser) -> None:
    formats = "text, Excel, Stata, SPSS, SAS, R, Parquet or Feather"
    command.add_argument("file", metavar="FILE", help=formats).required = False  # see `with_file`
    add = command.add_argument_group("rows").add_argument
    add("--where", action=_Several, metavar="TEST", help="keep rows that pass, as in 'age>=18'")
    add("--missing", action=_Several, metavar="CODE", help="codes that mean missing, or COL=CODE")
    add = command.add_argument_group("the rule").add_argument
    add("--alpha", type=float, default=defaults.ALPHA, metavar="A", help="1 - confidence (0.05)")
    add("--penalty", type=float, metavar="K", help="add the rule that maximises value - K x s.e.")
    add("--risk-aversion", type=float, metavar="L", help="add that for value - L x s.e.^2 / 2")
    add("--seed", type=int, default=defaults.SEED, metavar="N", help="of all draws (%(default)s)")
    add("--method", choices=defaults.METHODS, default="auto", help="for the critical value (auto)")
    add("--draws", type=int, metavar="N", help="for the critical value (until its error is 0.005)")
    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--compare", action="store_true", help="add winner's-curse intervals and empirical Bayes")
    add("--out", metavar="DIR", help="write the tables, the figure and the JSON here")
    add("--path-alpha", type=float, nargs="+", metavar="A", help="add PoLeCe's choice at each A")
    add("--path-penalty", type=float, nargs="+", metavar="K", help="add the choice at each K")
    _dialect(command)


def _dialect(command: ArgumentParser) -> None:
    add = command.add_argument_group("for a file that leaves doubt").add_argument
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as cp1251 (by default Unicode, else cp1252)")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def parser() -> ArgumentParser:
    main = _Parser(prog="polece", description="Choose the policy whose confidence bound is best.")
    main.add_argument("--version", action="version", version=f"polece {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> ArgumentParser:
        usage = f"polece {name} {_USAGES[name]} [options]"
        about: dict[str, Any] = {
            "help": purpose,
            "description": purpose,
            "usage": usage,
            "prog": f"polece {name}",
        }
        return commands.add_parser(name, allow_abbrev=False, **about)

    select = command("select", "choose one option from a table of estimates")
    allocate = command("allocate", "split a budget among the programs in a table of estimates")
    trial = command("trial", "choose an arm, or an arm for each cell, from a trial's rows")
    _estimates(select)
    select.add_argument("--control", metavar="LABEL", help="report this option beside the choices")
    select.add_argument(
        "--log-scale",
        action="store_true",
        help="the values are ratios, and any --se is that of their logs",
    )
    _estimates(allocate)
    _limits(allocate)
    _design(trial)
    for each in (select, allocate, trial):
        _common(each)
    assign = command("assign", "give each row of a file its arm under a saved choice")
    assign.add_argument("selection", metavar="SELECTION", help="a selection.json, or its folder")
    assign.add_argument("file", metavar="FILE", help="the rows")
    assign.add_argument("--out", metavar="FILE", help="write the CSV here, and do not print it")
    assign.add_argument(
        "--seed", type=int, default=defaults.SEED, metavar="N", help="of a lottery (%(default)s)"
    )
    _dialect(assign)
    add = command("run", "take a study file through every stage of the workflow").add_argument
    add("file", metavar="STUDY", help="a study's YAML file")
    add("--out", required=True, metavar="DIR", help="write its files here")
    add("--alpha", type=float, default=defaults.ALPHA, metavar="A", help="1 - confidence (0.05)")
    add("--seed", type=int, default=defaults.SEED, metavar="N", help="of all draws (%(default)s)")
    return main


def with_file(args: Namespace) -> Namespace:
    """A flag that takes several values also takes a FILE that follows them, so give that back."""
    if args.file is None:
        endings = [(getattr(args, flag), at) for flag, at in getattr(args, "endings", ())]
        if not endings:
            raise InputError(f"FILE is required (see polece {args.command} --help)")
        found = [(values, at) for values, at in endings if exists(expanduser(values[at]))]
        values, at = (found or endings)[-1]
        args.file = values.pop(at)
    return args
