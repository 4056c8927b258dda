"""The compiled search for the best trees of depth 2, over cumulative two-way histograms.

The last axis holds independent problems, such as bootstrap draws, so the inner loops vectorise.
They index arrays in full, since a view in a hot loop costs more than its arithmetic. And they use
`fmax`, since `max` compiles to masked stores, which were five times slower.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np


def _numba() -> Any:
    """Import numba, which fails if a folder named coverage lies on the path."""
    loaded = sys.modules.get("coverage")
    spec = loaded.__spec__ if loaded else find_spec("coverage")
    if spec is None or spec.origin:
        return import_module("numba")
    modules: Any = sys.modules
    modules["coverage"] = None
    try:
        return import_module("numba")
    finally:
        modules.update(coverage=loaded) if loaded else modules.pop("coverage")


numba = _numba()


def compiled(function: Callable[..., None]) -> Callable[..., None]:
    """Compile on first use, and keep the code for next time. A broken cache only costs time."""
    fresh = numba.njit(function, nogil=True)
    try:
        current = numba.njit(function, nogil=True, cache=True)
    except (RuntimeError, OSError):  # there is nowhere to keep the code
        current = fresh

    def call(*arguments: Any) -> None:
        nonlocal current
        try:
            current(*arguments)
        except MemoryError:
            raise
        except Exception:  # a faulty cache fails in many ways, but always before the loops start
            current = fresh
            current(*arguments)

    return call


def _cumulative(first: Any, second: Any, values: Any, sums: Any) -> None:
    """Fill `sums` with the total of the rows at or below each pair of bins."""
    tall, wide, width = sums.shape
    for row in range(len(values)):
        i, j = first[row], second[row]
        for at in range(width):
            sums[i, j, at] += values[row, at]
    for i in range(tall):
        for j in range(1, wide):
            for at in range(width):
                sums[i, j, at] += sums[i, j - 1, at]
    for i in range(1, tall):
        for j in range(wide):
            for at in range(width):
                sums[i, j, at] += sums[i - 1, j, at]


def _raise_children(
    sums: Any, marks: Any, penalties: Any, least: int, start: int, firsts: Any, seconds: Any
) -> None:
    """Update the best subtrees with the four leaves that each pair of bins makes."""
    (tall, wide, arms, lanes), top, side = sums.shape, len(sums) - 1, sums.shape[1] - 1
    parts, leaves = np.empty((4, arms, lanes), sums.dtype), np.empty((4, lanes), sums.dtype)
    sized, charge = np.empty((4, 2)), np.empty(1, sums.dtype)
    for i in range(start, tall):
        for j in range(wide):
            for at in range(2):
                corner, left, low = marks[i, j, at], marks[i, side, at], marks[top, j, at]
                sized[0, at], sized[1, at], sized[2, at] = corner, left - corner, low - corner
                sized[3, at] = marks[top, side, at] - left - low + corner
            for arm in range(arms):
                for at in range(lanes):
                    parts[0, arm, at] = sums[i, j, arm, at]
                for at in range(lanes):
                    parts[1, arm, at] = sums[i, side, arm, at] - sums[i, j, arm, at]
                for at in range(lanes):
                    parts[2, arm, at] = sums[top, j, arm, at] - sums[i, j, arm, at]
                for at in range(lanes):
                    rest = sums[top, side, arm, at] - sums[i, side, arm, at]
                    parts[3, arm, at] = rest - (sums[top, j, arm, at] - sums[i, j, arm, at])
            for level in range(len(penalties)):
                for part in range(4):
                    for at in range(lanes):
                        leaves[part, at] = -np.inf if sized[part, 1] else 0
                    for arm in range(arms if sized[part, 1] >= least else 0):
                        charge[0] = penalties[level, arm] * sized[part, 0]
                        cost = charge[0]
                        for at in range(lanes):
                            old, new = leaves[part, at], parts[part, arm, at] - cost
                            leaves[part, at] = np.fmax(old, new)
                for half in range(2):
                    for at in range(lanes):
                        old = firsts[i, half, level, at]
                        new = leaves[2 * half, at] + leaves[2 * half + 1, at]
                        firsts[i, half, level, at] = np.fmax(old, new)
                    for at in range(lanes):
                        old = seconds[j, half, level, at]
                        new = leaves[half, at] + leaves[half + 2, at]
                        seconds[j, half, level, at] = np.fmax(old, new)


cumulative, raise_children = compiled(_cumulative), compiled(_raise_children)


def best_children(
    codes: Any, sizes: Any, gains: Any, marks: Any, penalties: Any, least: int, deep: bool
) -> Any:
    """For each root split and side, the value of the best subtree with at most one more split.

    `codes` is features x rows, `gains` rows x arms x problems, `marks` each row's spread and count,
    and `penalties` levels x arms. A leaf is worth its best arm's gain less penalty x spread, and
    must be empty or count `least` rows. The result is features x bins x 2 x levels x problems. A
    feature's last bin sends all rows left, and unless `deep`, only that one is right.
    """
    flat, shape = gains.reshape(len(gains), -1), gains.shape[1:]
    best = np.full((len(codes), sizes.max(), 2, len(penalties), shape[1]), -np.inf, gains.dtype)
    for first, tall in enumerate(sizes.tolist()):
        for second in range(first, len(codes) if deep else first + 1):
            sums = np.zeros((tall, sizes[second], *shape), gains.dtype)
            marked = np.zeros((*sums.shape[:2], 2))
            cumulative(codes[first], codes[second], flat, sums.reshape(*sums.shape[:2], -1))
            cumulative(codes[first], codes[second], marks, marked)
            start = 0 if deep else tall - 1
            raise_children(sums, marked, penalties, least, start, best[first], best[second])
    return best
