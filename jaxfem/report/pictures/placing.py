"""Keeping labels clear of each other and of the drawing."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from jaxfem.arrays import ragged_range
from jaxfem.report.pictures.sheet import LETTERS

_GAPS = (3.0, 7.0, 13.0, 21.0)  # points between an anchor and its label
_TURNS = np.radians([0, 30, -30, 60, -60, 90, -90, 135, -135, 180])
_MOST_SAMPLES = 400_000


class Label(NamedTuple):
    text: Annotation
    anchors: np.ndarray  # (choices, 2), the best first
    toward: np.ndarray  # the side that it prefers; zero to sit on the anchor itself
    rank: float  # the highest is placed first


class Placer(Artist):
    """Moves the labels just before each drawing, when the size of the axes is final.

    A label that finds no free place is hidden.
    """

    zorder = -1

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.labels: list[Label] = []
        self.strokes: list[np.ndarray] = []  # each (segments, 2, 2)
        self._ax = ax
        self.set_in_layout(False)
        ax.add_artist(self)

    def write(self, anchors: Any, text: str, toward: Any, colour: str, rank: float, **style: Any) -> None:
        anchors, toward = np.reshape(anchors, (-1, 2)), np.asarray(toward, float)
        backing = {
            # A bar that runs up to its label would pass for a minus sign.
            "boxstyle": f"square,pad={0.08 if toward.any() else 0.2}",
            "fc": "white",
            "ec": "none",
            "alpha": 0.75 if toward.any() else 1,
        }
        style = (
            LETTERS | {"color": colour, "ha": "center", "va": "center", "zorder": 6, "bbox": backing} | style
        )
        written = self._ax.annotate(
            text, tuple(anchors[0]), (0, 0), textcoords="offset points", annotation_clip=False, **style
        )
        written.set_in_layout(False)
        self.labels.append(Label(written, anchors, toward, rank))

    def draw(self, renderer: Any) -> None:
        if not self.labels:
            return
        ax, per_point = self._ax, renderer.points_to_pixels(1.0)
        size = np.ceil(ax.bbox.size / per_point).astype(int)

        def in_points(data: np.ndarray) -> np.ndarray:
            pixels = ax.transData.transform(data.reshape(-1, 2)).reshape(data.shape)
            return (pixels - ax.bbox.min) / per_point

        ink = _summed_ink(in_points(np.concatenate([np.zeros((0, 2, 2)), *self.strokes])), size)
        taken = np.zeros((0, 2, 2))
        for label in sorted(self.labels, key=lambda label: -label.rank):
            label.text.set_visible(True)
            half = label.text.get_window_extent(renderer).size / per_point / 2 + [1.2, 0.6]
            offsets, cost = _choices(label.toward, half)
            centres = (in_points(label.anchors)[:, None] + offsets).reshape(-1, 2)
            cost = (cost + 2.0 * np.arange(len(label.anchors))[:, None]).ravel()
            low, high = centres - half, centres + half
            (x0, y0), (x1, y1) = (np.clip(corner.round().astype(int), 0, size).T for corner in (low, high))
            covered = ink[x1, y1] - ink[x0, y1] - ink[x1, y0] + ink[x0, y0]
            cost += np.minimum(covered, 20 if label.toward.any() else 50)
            clashes = ((low[:, None] < taken[:, 1]) & (high[:, None] > taken[:, 0])).all(-1).any(-1)
            cost[clashes | (low < 0).any(-1) | (high > size).any(-1)] = np.inf
            best = int(cost.argmin())
            if np.isinf(cost[best]):
                label.text.set_visible(False)
                continue
            label.text.xy = tuple(label.anchors[best // len(offsets)])
            label.text.set_position(tuple(offsets[best % len(offsets)]))
            taken = np.concatenate([taken, [[low[best], high[best]]]])


def _choices(toward: np.ndarray, half: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where a label's centre may stand from its anchor, and how unwelcome each place is."""
    if not toward.any():  # anywhere else it would be taken for another bar's
        return np.zeros((1, 2)), np.zeros(1)
    gap, turn = (grid.ravel() for grid in np.meshgrid(_GAPS, _TURNS))
    angle = np.arctan2(toward[1], toward[0]) + turn
    direction = np.c_[np.cos(angle), np.sin(angle)]
    return direction * gap[:, None] + half * np.clip(2 * direction, -1, 1), 0.9 * gap + 2 * abs(
        turn
    ) + 2.5 * turn**2


def _summed_ink(segments: np.ndarray, size: np.ndarray) -> np.ndarray:
    """The summed-area table of the square points that the segments cross."""
    ink = np.zeros(size + 1)
    segments = segments[np.isfinite(segments).all(axis=(1, 2))]
    steps = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).clip(max=2 * size.max()).astype(int) + 2
    if steps.sum() < _MOST_SAMPLES:
        owner, step = ragged_range(steps)
        share = (step / (steps[owner] - 1))[:, None]
        cells = np.floor(segments[owner, 0] * (1 - share) + segments[owner, 1] * share).astype(int)
        ink[tuple(cells[((cells >= 0) & (cells < size)).all(axis=1)].T + 1)] = 1
    return ink.cumsum(0).cumsum(1)
