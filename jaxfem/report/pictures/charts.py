"""Charts: load paths, the history of a sizing, and a hand method beside the exact answer."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jaxfem.model.model import Model
from jaxfem.report.language import say
from jaxfem.report.pictures import sheet
from jaxfem.report.pictures.sheet import BLUE, FAINT, GREY, INK
from jaxfem.report.quantities import headed


def hand_method(model: Model, diagram: dict[str, np.ndarray]) -> Figure:
    """Hetenyi's y, M and Q along the beam, over those of the exact element."""
    figure = sheet.Sheet(figsize=(sheet.WIDTH / 72, 4.0), layout="constrained")
    panels = figure.subplots(3, sharex=True)
    for ax, name, dimension in zip(panels, "yMQ", ("length", "moment", "force"), strict=True):
        ax.axhline(0, color=INK, lw=0.6)
        ax.plot(diagram["x"], diagram[f"{name}_exact"], color=FAINT, lw=3.2, label=say("exact"))
        ax.plot(diagram["x"], diagram[name], color=BLUE, lw=1.1, label=say("hand method"))
        _dress(ax, headed("x", model, "length") * (name == "Q"), headed(name, model, dimension))
        if name != "Q":
            ax.invert_yaxis()
    _legend(panels[0], loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    figure.align_ylabels()
    return figure


def _dress(ax: Axes, x_label: str, y_label: str) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_color(GREY)
    ax.grid(color=FAINT, lw=0.3)
    sheet.rule(ax.xaxis, x_label)
    sheet.rule(ax.yaxis, y_label)


def _legend(ax: Axes, **place: Any) -> None:
    ax.legend(fontsize=7.5, frameon=False, **place)
