"""Place labels near their points, clear of the marks, the lines and each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from polece.core.arrays import Floats

_GAPS = (9.5, 14, 20, 30, 44, 62, 85)  # pixels between a point and its label
_ANGLES = np.radians([0, 90, 180, 270, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 290, 250])


@dataclass(frozen=True)
class Callout:
    point: tuple[float, float]
    text: str
    colour: str


def _trace(axes: Axes) -> tuple[Floats, Floats]:
    """Pixels of the marks, and of closely spaced points along the lines."""
    marks, strokes = [np.empty((0, 2))], [np.empty((0, 2))]
    for line in axes.lines:
        pixels = axes.transData.transform(np.asarray(line.get_xydata()))
        if line.get_linestyle() == "None":
            marks.append(np.unique(pixels.round(), axis=0))
        else:
            along = np.r_[0, np.linalg.norm(np.diff(pixels, axis=0), axis=1).cumsum()]
            steps = np.linspace(0, along[-1], int(min(along[-1] / 3, 2_000)) + 2)
            strokes.append(np.column_stack([np.interp(steps, along, axis) for axis in pixels.T]))
    return np.vstack(marks), np.vstack(strokes)


def _covered(centres: Floats, half: Floats, points: Floats) -> Floats:
    inside = (np.abs(points[None] - centres[:, None]) < half).all(axis=2)
    return np.asarray(inside.sum(axis=1), dtype=float)


def place(axes: Axes, callouts: Sequence[Callout]) -> None:
    """Give each label in turn its least crowded spot. The axes' limits must be final."""
    marks, strokes = _trace(axes)
    frame = axes.get_window_extent().get_points()
    taken: list[tuple[Floats, Floats]] = []
    directions = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_GAPS), 1))
    gaps = np.repeat(_GAPS, len(_ANGLES))
    for callout in callouts:
        text = axes.text(
            0, 0, callout.text, color=callout.colour, size=8.5, ha="center", va="center"
        )
        half = np.array(text.get_window_extent().size) / 2
        point = axes.transData.transform(callout.point)
        anchors = point + gaps[:, None] * directions
        centres = anchors + half * np.clip(3 * directions, -1, 1)
        cost = gaps + np.arange(len(gaps)) % len(_ANGLES) / 10
        cost += 400 * _covered(centres, half + 4.5, marks) + 40 * _covered(
            centres, half + 1, strokes
        )
        cost += 1e5 * ((centres - half < frame[0] + 2) | (centres + half > frame[1])).any(axis=1)
        for centre, size in taken:
            cost += 1e4 * (np.abs(centres - centre) < half + size + 1).all(axis=1)
            for part in (0.33, 0.67, 1):  # the leader line
                cost += 40 * (np.abs(point + part * (anchors - point) - centre) < size).all(axis=1)
        best = int(cost.argmin())
        to_data = axes.transData.inverted().transform
        text.set_position(tuple(to_data(centres[best])))
        taken.append((centres[best], half))
        if gaps[best] > _GAPS[0]:
            leader = np.linspace(point + 5 * directions[best], anchors[best], 20)
            axes.plot(*to_data(leader[[0, -1]]).T, color=callout.colour, linewidth=0.4)
            strokes = np.vstack([strokes, leader])
