"""Members coloured by a value: their force, utilisation or sensitivity."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_hex
from matplotlib.figure import Figure

from jaxfem.errors import InputError
from jaxfem.model.model import Model
from jaxfem.report.language import legible, number, say
from jaxfem.report.pictures import sheet, symbols
from jaxfem.report.pictures.canvas import MANY, Canvas, View, set_note, solved_set
from jaxfem.report.pictures.sheet import BLUE, FAINT, GREY, INK, RED
from jaxfem.report.quantities import cleaned, headed, round_off, title
from jaxfem.results.result import Result

# Zero is grey, not white, so that an unloaded member does not vanish.
_SIGNED = LinearSegmentedColormap.from_list("signed", ["#8C3300", RED, "#CFCFCF", BLUE, "#003F66"])
_RISING = LinearSegmentedColormap.from_list("rising", colormaps["viridis"](np.linspace(0.92, 0, 32)))
_SHADES = 41


def members(
    model: Model, values: Any, *, title: str = "", view: View = None, ax: Axes | None = None
) -> Figure:
    """The members, coloured and thickened by any one value each, such as `result.stresses[0]`."""
    canvas = Canvas(model, ax, view)
    if np.shape(values) != (len(model.members),):
        raise InputError(
            f"`values` has the shape {np.shape(values)}. Give one number for each of the {len(model.members)} "
            "members, such as those of one load set."
        )
    colour_members(canvas, cleaned(values))
    return canvas.finish(legible(title, 70))


def axial_forces(
    result: Result, *, case: str | int | None = None, view: View = None, ax: Axes | None = None
) -> Figure:
    """The members coloured by their mean axial force: blue in tension and red in compression."""
    index = solved_set(result, case)
    canvas = Canvas(result.model, ax, view)
    forces = cleaned(np.asarray(result.axial_forces)[index], round_off(result, index)["force"])
    colour_members(canvas, forces, signed=True)
    note = set_note(canvas.model, index, say("tension positive"))
    return canvas.finish(headed(title("N"), canvas.model, "force"), note)


def utilisation(design: Any, *, view: View = None, ax: Axes | None = None) -> Figure:
    """The members that `jf.optimize` sized, coloured by their utilisation and as thick as their area."""
    check_design(design)
    canvas, areas = Canvas(design.model, ax, view), np.asarray(design.model.A)
    used = np.asarray(design.utilisation, float)
    colour_members(
        canvas, used, top=1.0, thickness=np.sqrt(areas / areas.max()), text=lambda i: number(used[i], 3)
    )
    return canvas.finish(say("Utilisation"), say("1 is at the limit · thicker members have more area"))


def sensitivity(
    found: Any, *, case: str | int | None = None, view: View = None, ax: Axes | None = None
) -> Figure:
    """The members coloured by their influence on the response that `jf.sensitivity` differentiated."""
    if not hasattr(found, "influence"):
        raise InputError(f"This picture needs what jf.sensitivity returns, not {type(found).__name__}.")
    index = found.model.set_index(case)
    if found.influence is None:
        raise InputError("This picture needs the members' derivatives. Include 'members' in `to`.")
    canvas = Canvas(found.model, ax, view)
    colour_members(canvas, cleaned(np.asarray(found.influence)[index]), signed=True)
    note = set_note(canvas.model, index, say("change per unit relative change of each member's stiffness"))
    return canvas.finish(say("Sensitivity of {response}", response=legible(found.of, 50)), note)


def with_sign(value: float) -> str:
    return "+" * bool(value > 0) + number(value)


def check_design(design: Any) -> None:
    if not hasattr(design, "utilisation"):
        raise InputError(f"This picture needs what jf.optimize returns, not {type(design).__name__}.")


def colour_members(
    canvas: Canvas,
    values: np.ndarray,
    *,
    signed: bool = False,
    top: float = 0.0,
    thickness: np.ndarray | None = None,
    text: Callable[[int], str] | None = None,
) -> None:
    """Colour, thickness and labels each tell the value, so that none has to be read alone."""
    known = np.flatnonzero(np.isfinite(values))
    largest = float(abs(values[known]).max(initial=0))
    # In a large structure a few peaks would leave all the rest grey, so the colours stop short of them.
    usual = float(np.quantile(abs(values[known]), 0.98)) if len(known) > MANY and not top else 0.0
    top = usual or max(top, largest) or 1.0
    signed = signed or bool((values[known] < 0).any())
    scale = ScalarMappable(Normalize(-top if signed else 0, top), _SIGNED if signed else _RISING)
    shares = np.clip(values / top, -1, 1)
    widths = max(canvas.weight, 0.35) * (0.6 + 1.4 * (abs(shares) if thickness is None else thickness))
    canvas.lines(np.delete(canvas.ends, known, axis=0), FAINT, 0.6 * canvas.weight)
    rising = known[np.argsort(abs(values[known]), kind="stable")]
    if len(rising) <= MANY:
        canvas.lines(canvas.ends[rising], scale.to_rgba(values[rising]), widths[rising], 3)
    else:
        shades = np.round(shares[rising] * (_SHADES // 2))
        for shade in sorted(np.unique(shades), key=abs):
            own = rising[shades == shade]
            colour = to_hex(scale.cmap(scale.norm(shade / (_SHADES // 2) * top)))
            canvas.lines(canvas.ends[own], colour, float(widths[own].mean()), 3)
    if len(values) <= MANY:
        symbols.draw_supports(canvas, GREY)

    few = canvas.has_room
    ends = {sign: int(known[(sign * values[known]).argmax()]) for sign in (1, -1) if known.size}
    peaks = {member for sign, member in ends.items() if sign * values[member] > 0}
    for member in known if few else peaks:
        written = text(member) if text else with_sign(values[member]) if signed else number(values[member])
        if not few:
            written += f" ({say('member')} {legible(canvas.model.members[member], 20)})"
            canvas.dots(canvas.ends[member].mean(axis=0), "o", 4, "white")
        weight = "bold" if member in peaks else "normal"
        canvas.label_member(
            member, written, INK, abs(values[member]) / top + (member in peaks), fontweight=weight
        )
    beyond = "neither" if largest <= top else "both" if signed else "max"
    bar = canvas.ax.figure.colorbar(
        scale, ax=canvas.ax, extend=beyond, shrink=0.75, aspect=25, fraction=0.04, pad=0.01
    )
    if signed and 0 < largest <= top:
        bar.ax.set_ylim(min(values[known].min(), 0), max(values[known].max(), 0))
    bar.ax.spines[:].set_visible(False)
    sheet.rule(bar.ax.yaxis, "")
