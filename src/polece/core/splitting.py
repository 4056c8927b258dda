"""Many projections at once, by Douglas-Rachford splitting on the least-squares problem.

A step is one matrix product for all draws. Wherever the steps stop, their multipliers are
non-negative, so each length is too long if anything: the error widens the bounds.
"""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from polece.core.arrays import Floats, Purpose, blocks, stream
from polece.core.cones import Cone

_STEP_SIZES = 0.4, 1.0, 3.0, 8.0, 0.15, 0.05, 0.015
_STRIDE = 4  # steps between checks
_MOST_STRIDES = 100
_RELAXATION = 1.8


def _solver(cone: Cone, step_size: float) -> Callable[[Floats], Iterator[Floats]]:
    """Maps points to ever better multipliers, one set after each stride."""
    faces = cone.faces
    inverse = np.linalg.inv(faces.T @ faces + step_size * np.eye(faces.shape[1]))
    pull = -_RELAXATION * faces @ inverse
    reflect = (_RELAXATION * (step_size * inverse - np.eye(len(inverse)) / 2)).astype(np.float32)

    def strides(points: Floats) -> Iterator[Floats]:
        offset = (points @ pull).astype(np.float32)
        state = offset.copy()
        while True:
            for _ in range(_STRIDE):
                moved = np.abs(state) @ reflect
                state *= 1 - _RELAXATION / 2
                state += moved
                state += offset
            yield np.maximum(state, 0)

    return strides


def _lengths(cone: Cone, points: Floats, multipliers: Floats) -> Floats:
    return np.asarray(np.linalg.norm(points + multipliers @ cone.faces.T, axis=1))


def fast_lengths(cone: Cone, accuracy: float) -> Callable[[Floats], Floats]:
    """The fewest steps whose error on a pilot sample is within `accuracy`; else exact solves."""
    programs = len(cone.faces)
    pilot = stream(0, Purpose.TUNING).standard_normal((max(60, 4_000 // programs), programs))
    exact, best, needed = cone.lengths(pilot), None, _MOST_STRIDES
    longest = exact >= np.median(exact)  # short projections do not reach the upper tail
    pilot, exact = pilot[longest], exact[longest]
    for step_size in _STEP_SIZES:
        solver = _solver(cone, step_size)
        for count, multipliers in enumerate(islice(solver(pilot), needed)):
            if np.sqrt(np.mean((_lengths(cone, pilot, multipliers) - exact) ** 2)) <= accuracy:
                best, needed = solver, count
                break
    if best is None:
        return cone.lengths

    def lengths(points: Floats) -> Floats:
        found = np.empty(len(points))
        for rows in blocks(len(points), 64_000 // cone.faces.shape[1]):  # to stay in the cache
            multipliers = next(islice(best(points[rows]), needed + 1, None))  # one stride to spare
            found[rows] = _lengths(cone, points[rows], multipliers)
        return found

    return lengths
