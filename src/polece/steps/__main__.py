"""Run one job of the workflow, and record what made its outputs.

python -m polece.steps STAMP --reads FILE... --writes FILE... -- FLAG...

The stamp's path names the step, and each parameter of the step's `main` is a flag.
"""

import sys
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from importlib import import_module
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, get_args, get_origin

from polece.errors import PoleceError
from polece.replication import provenance


def _flags(main: Callable[..., None], given: Sequence[str]) -> dict[str, Any]:
    parser = ArgumentParser(description=sys.modules[main.__module__].__doc__)
    for name, parameter in signature(main).parameters.items():
        kind, optional = parameter.annotation, parameter.default is not Parameter.empty
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            type=next(iter(get_args(kind)), kind),
            nargs="*" if get_origin(kind) is list else "?" if optional else None,
            required=not optional,
            default=parameter.default if optional else None,
        )
    return vars(parser.parse_args(given))


def run(arguments: list[str]) -> None:
    parser, split = ArgumentParser(description=__doc__), arguments.index("--")
    parser.add_argument("stamp", type=Path)
    for flag in ("--reads", "--writes"):
        parser.add_argument(flag, nargs="*")
    job = parser.parse_args(arguments[:split])
    name = job.stamp.parent.relative_to(provenance.STAMPS)
    main = import_module(f"polece.steps.{name.parts[0]}").main
    reads = [path for path in job.reads if Path(path) != job.stamp]
    try:
        with provenance.recording(name, reads, job.writes):
            main(**_flags(main, arguments[split + 1 :]))
    except PoleceError as error:
        print(f"polece: error: {error}", file=sys.stderr)
        raise SystemExit(2) from None


if __name__ == "__main__":
    run(sys.argv[1:])
