"""The picture of the sign conventions."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jaxfem.model.from_arrays import truss
from jaxfem.report.language import say
from jaxfem.report.pictures import sheet
from jaxfem.report.pictures.canvas import Canvas
from jaxfem.report.pictures.loads import curved_arrow
from jaxfem.report.pictures.sheet import BLUE, GREEN, GREY, INK, RED

_BLOCK = np.array([[-1, -0.3], [1, -0.3], [1, 0.3], [-1, 0.3], [-1, -0.3]])


def signs(*, space: bool = True) -> Figure:
    """A member's local axes and the positive forces on a piece of it; with `space`, also Vz, My and T."""
    figure = sheet.Sheet(figsize=(sheet.WIDTH / 72, 2.7 if space else 1.35))
    spacing = {"left": 0.01, "right": 0.99, "bottom": 0.01, "top": 0.87 if space else 0.75, "hspace": 0.3}
    panels = figure.subplots(1 + space, 4, squeeze=False, gridspec_kw=spacing | {"wspace": 0.03})
    _plane_axes(_canvas(panels[0, 0]))
    _along(_canvas(panels[0, 1]), "N", say("tension positive"))
    for row, (across, about) in enumerate(["yz", "zy"][: 1 + space]):
        _shear(_canvas(panels[row, 2]), across, about)
        _moment(_canvas(panels[row, 3]), across, about)
    if space:
        _space_axes(_canvas(panels[1, 0]))
        _along(_canvas(panels[1, 1]), "T", say("right-handed on the +x face"))
    return figure


def _canvas(ax: Axes) -> Canvas:
    """Every panel has one scale, set by a member that is not drawn."""
    frame = truss([[-1.3, -0.6], [1.3, 0.6]], [[0, 1]], E=1.0, A=1.0, fixed=np.ones((2, 2), bool))
    canvas = Canvas(frame, ax, None)
    canvas.point = 1 / 26
    ax.set(xlim=(-2.2, 2.2))
    return canvas


def _axes(canvas: Canvas, origin: np.ndarray, **ways: tuple[float, float]) -> None:
    for name, way in ways.items():
        canvas.arrows(origin, origin + way, GREEN, 1.0, 4.5)
        canvas.label(origin + way, name, way, GREEN, 2, style="italic")


def _member(canvas: Canvas, ends: np.ndarray) -> None:
    canvas.lines([ends], INK, 1.5)
    canvas.dots(ends, "o", 3, INK)
    for place, name in zip(ends, (say("start"), say("end")), strict=True):
        canvas.label(place, name, (0, -1), GREY)


def _plane_axes(canvas: Canvas) -> None:
    _member(canvas, np.array([[-1.3, -0.5], [1.3, 0.3]]))
    _axes(canvas, np.array([-0.39, -0.22]), x=(0.78, 0.24), y=(-0.24, 0.78))
    canvas.finish(say("Local axes, plane"), say("y is x turned anticlockwise"))


def _space_axes(canvas: Canvas) -> None:
    _member(canvas, np.array([[-1.3, 0.0], [1.3, 0.0]]))
    _axes(canvas, np.array([-0.1, 0.0]), x=(0.8, 0), y=(0, 0.65), z=(-0.42, -0.48))
    canvas.finish(say("Local axes, space"), say("y upward, z = x × y"))


def _piece(canvas: Canvas, across: str) -> None:
    canvas.lines([_BLOCK], INK)
    _axes(canvas, np.zeros(2), **{"x": (0.45, 0.0)} | ({across: (0.0, 0.65)} if across else {}))


def _along(canvas: Canvas, name: str, note: str) -> None:
    _piece(canvas, "")
    for side in (-1, 1):
        for reach in (1.8, 1.62) if name == "T" else (1.8,):
            canvas.arrows([1.08 * side, 0], [reach * side, 0], BLUE, 1.2)
        canvas.label([1.45 * side, 0.08], name, (0, 1), BLUE)
    canvas.finish(f"{name} > 0", note)


def _shear(canvas: Canvas, across: str, about: str) -> None:
    _piece(canvas, across)
    for side in (-1, 1):
        canvas.arrows([1.18 * side, 0.5 * side], [1.18 * side, -0.5 * side], BLUE, 1.2)
        canvas.label([1.2 * side, 0], f"V{across}", (side, 0), BLUE)
    canvas.finish(f"V{across} > 0", f"V{across} = dM{about}/dx")


def _moment(canvas: Canvas, across: str, about: str) -> None:
    _piece(canvas, across)
    for side in (-1, 1):
        arc = curved_arrow(canvas, np.array([0.85 * side, 0]), 14, np.pi * (side < 0), side, BLUE, 1.0)
        canvas.label(arc[len(arc) // 2], f"M{about}", (side, 0), BLUE)
    canvas.lines([_BLOCK[:2]], RED, 1.6, 3)
    canvas.label([0, -0.3], say("tension"), (0, -1), RED)
    canvas.finish(f"M{about} > 0", say("compresses the +{axis} side", axis=across))
