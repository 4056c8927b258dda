"""Array types, and the random streams behind every draw."""

from collections.abc import Mapping, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


class Purpose(IntEnum):
    """The use of a random stream. Renumbering these would change every result."""

    CRITICAL_VALUE = 0
    SIMULATION = 1
    FOLDS = 2
    COVERAGE = 3
    DESIGNS = 4
    TUNING = 6
    LOTTERY = 7
    BATCHES = 8


def stream(seed: int, purpose: Purpose, number: int = 0) -> np.random.Generator:
    """Return a generator that depends on these three numbers, and on nothing drawn before."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(purpose, number)))


def blocks(count: int, size: int) -> list[slice]:
    """Return consecutive slices that cover `count` items, with at most `size` in each."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def renumber(codes: Ints) -> tuple[Ints, Ints]:
    """Return the distinct codes in order, and each entry's position among them."""
    if codes.max() > 16 * len(codes):
        return np.unique(codes, return_inverse=True)
    present = np.zeros(codes.max() + 1, dtype=bool)
    present[codes] = True
    distinct = np.flatnonzero(present)
    places = np.empty(len(present), dtype=np.int32)
    places[distinct] = np.arange(len(distinct))
    return distinct, places[codes].astype(np.intp)


def combine(codes: Sequence[Ints], rows: int) -> Ints:
    """Number the combinations that occur, from 0, with the last column varying fastest."""
    combined = np.zeros(rows, dtype=np.intp)
    for column in codes:
        combined = renumber(combined * (column.max() + 1) + column)[1]
    return combined


def first_faults(tests: Mapping[str, Bools]) -> dict[int, str]:
    """Map each position that fails a test to the name of the first test that it fails."""
    faults: dict[int, str] = {}
    for fault, failed in tests.items():
        for position in np.flatnonzero(failed).tolist():
            faults.setdefault(position, fault)
    return faults
