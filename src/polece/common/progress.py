"""Show a progress bar on a terminal, once the work has taken a while."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

Step = TypeVar("Step")


def progress(steps: Iterable[Step], description: str, unit: str = "it") -> Iterator[Step]:
    if sys.stderr is None or not sys.stderr.isatty():
        return iter(steps)
    from tqdm import tqdm

    return iter(tqdm(steps, desc=description, unit=unit, delay=0.5, leave=False))
