"""The entry point. A fault in the input is one line on stderr and exit code 2."""

import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from polece.cli.arguments import parser, with_file
from polece.errors import PoleceError


def _run(args: Namespace) -> str:
    if args.command == "assign":
        from polece.cli.assign import run_assign

        return run_assign(args)
    if args.command != "run":
        from polece.cli.commands import run

        return run(args)
    # As in the workflow, where no sum depends on the number of cores.
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{library}_THREADS"] = "1"
    from polece.cli.study import run_study

    return run_study(args)


def main(argv: Sequence[str] | None = None) -> int:
    try:
        args = with_file(parser().parse_args(argv))
        with warnings.catch_warnings(record=True) as raised:
            output = _run(args)
        for message in dict.fromkeys(str(warning.message) for warning in raised):
            print("polece: warning:", message, file=sys.stderr)
        if isinstance(sys.stdout, io.TextIOWrapper):  # a console's code page may lack a label
            sys.stdout.reconfigure(
                encoding="utf-8" if vars(args).get("json", args.command == "assign") else None,
                errors="replace",
            )
        print(output, end="", flush=True)
    except PoleceError as error:
        print("polece: error:", *str(error).splitlines(), file=sys.stderr)
        return 2
    except MemoryError:
        print("polece: error: out of memory; use fewer rows or covariates", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
