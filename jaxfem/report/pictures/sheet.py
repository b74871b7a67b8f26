"""Figures, their colours and lettering, and their files."""

import io
import os
import threading
from collections.abc import Sequence
from contextvars import copy_context
from numbers import Real
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from jaxfem.atomic import atomic_path
from jaxfem.errors import InputError
from jaxfem.report.language import number

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, FAINT = "#222222", "#666666", "#B8B8B8"
SERIES = (RED, BLUE, GREEN, PURPLE, ORANGE, SKY)
WIDTH = 480.0  # points
LETTERS: dict[str, Any] = {"fontsize": 7.5, "parse_math": False, "usetex": False}
FORMATS = ("png", "svg", "pdf")

_DPI = 150
_FRAME = (10, 30)  # points that the padding and the title take from the axes
_SAVING = threading.Lock()  # the settings below are global


class Sheet(Figure):
    """A figure that pyplot does not hold, and that shows itself in a notebook all the same."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


class Fitter(Artist):
    """Fits the view to the drawing, at one scale, when the size of the axes is final.

    Matplotlib's equal aspect only ever widens the view, so each trial of a layout would shrink the drawing.
    """

    zorder = -2

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self.set_in_layout(False)
        ax.set_aspect("equal", adjustable="datalim")
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        ax = self._ax
        if ax.get_autoscale_on():  # else the user has chosen a view
            middle = ax.dataLim.get_points().mean(axis=0)
            half = np.array(ax.bbox.size) * np.max(np.divide(ax.dataLim.size, ax.bbox.size)) / 2
            ax.set_xbound(middle[0] - half[0], middle[0] + half[0])
            ax.set_ybound(middle[1] - half[1], middle[1] + half[1])


def new_axes(width: float, height: float) -> Axes:
    """The only axes of a new figure, whose size is in points."""
    return Sheet(figsize=(width / 72, height / 72), layout="constrained").subplots()


def room_of(ax: Axes) -> np.ndarray:
    """The width and height in points that the axes will have, once a layout engine has grown them."""
    cell, per_pixel = ax.get_subplotspec(), 72 / ax.figure.dpi
    if cell is None or ax.figure.get_layout_engine() is None or cell.get_topmost_subplotspec() != cell:
        return np.array(ax.bbox.size) * per_pixel
    grid = cell.get_gridspec()
    spans = (grid.get_width_ratios(), cell.colspan), (grid.get_height_ratios(), cell.rowspan)
    shares = [np.take(ratios, span).sum() / np.sum(ratios) for ratios, span in spans]
    return np.maximum(np.array(ax.figure.bbox.size) * per_pixel * shares - _FRAME, 10)


def share_scale(panels: Sequence[Axes]) -> None:
    """Give drawings on axes of one size the scale of the widest."""
    half = np.max([(0, 0), *(ax.dataLim.size for ax in panels)], axis=0) / 2
    for ax in panels:
        middle = ax.dataLim.get_points().mean(axis=0)
        ax.update_datalim([middle - half, middle + half])


def checked(ax: Any) -> Axes:
    if not isinstance(ax, Axes) or ax.name != "rectilinear":
        raise InputError(
            "`ax` must be ordinary matplotlib axes, such as those of `plt.subplots()`. Space models are "
            "projected on them: turn the picture with `view=(azimuth, elevation)`."
        )
    return ax


def entitle(ax: Axes, title: str, note: str = "") -> Figure:
    """Write the title and, under it, a note; and return the figure."""
    style = LETTERS | {"fontsize": 9, "fontweight": "bold", "color": INK}
    ax.set_title(title, loc="left", pad=14 if note else 5, **style)
    if note:
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(note, (0, 1), (0, 4), color=GREY, **place, **LETTERS).set_in_layout(False)
    figure = ax.get_figure(root=True)
    assert isinstance(figure, Figure)
    return figure


def rule(axis: Any, label: str) -> None:
    """Letter one axis of a chart."""
    context = copy_context()  # ticks are written when the figure is saved, perhaps in another language
    axis.set_major_formatter(FuncFormatter(lambda value, _: context.copy().run(number, value, 6, least=-6)))
    axis.set_tick_params(labelsize=7.5, color=GREY, labelcolor=INK, length=2.5)
    axis.set_label_text(label, color=INK, **LETTERS)


def rendered(figure: Figure, kind: str, dpi: float = _DPI) -> bytes:
    """The figure's file. Its lettering stays text that can be searched and copied."""
    stream = io.BytesIO()
    with _SAVING, matplotlib.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42}):
        figure.savefig(stream, format=kind, dpi=dpi, facecolor="white")
    return stream.getvalue()


def format_of(path: str | os.PathLike[str]) -> str:
    kind = Path(path).suffix.lower()[1:]
    if kind not in FORMATS:
        raise InputError(f"Cannot write a picture to '{path}'. End its name with .png, .svg or .pdf.")
    return kind


def save(figure: Figure, path: str | os.PathLike[str], *, dpi: float = _DPI) -> None:
    """Write the figure to a .png, .svg or .pdf file, whole or not at all. Its lettering stays text."""
    if not (isinstance(dpi, Real) and 10 <= dpi <= 1200):
        raise InputError(f"`dpi` must be a number from 10 to 1200, not {dpi!r}.")
    data = rendered(figure, format_of(path), dpi)
    with atomic_path(path) as scratch:
        scratch.write_bytes(data)
