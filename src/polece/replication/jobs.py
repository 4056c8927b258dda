"""Turns a workflow script's `main` into a command: each parameter becomes a flag."""

import sys
from argparse import ArgumentParser
from collections.abc import Callable
from inspect import Parameter, signature
from typing import get_args, get_origin

from polece.errors import PoleceError


def run(main: Callable[..., None]) -> None:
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
    try:
        main(**vars(parser.parse_args()))
    except PoleceError as error:
        print(f"polece: error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
