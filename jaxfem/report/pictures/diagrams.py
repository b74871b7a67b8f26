"""Diagrams along the members, and their envelopes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jaxfem.errors import InputError, suggestion
from jaxfem.report.language import number, say
from jaxfem.report.pictures import colours, symbols
from jaxfem.report.pictures.canvas import (
    FEW,
    MANY,
    Canvas,
    View,
    check_result,
    set_note,
    solved_set,
    turned,
    unit_vectors,
)
from jaxfem.report.pictures.sheet import BLUE, GREY, RED
from jaxfem.report.quantities import bar_states, cleaned, dimension_of, headed, member_peaks, round_off, title
from jaxfem.results import diagrams, extremes
from jaxfem.results.pieces import pieces_of
from jaxfem.results.result import Result

_NOTES = {
    "N": "tension positive",
    "stress": "tension positive",
    "My": "on the tension side",
    "Mz": "on the tension side",
    "soil_pressure": "compression positive",
}


class Band(NamedTuple):
    """A quantity's greatest and least value over some load sets, at sections in order along each member."""

    member: np.ndarray  # (strokes,)
    x: np.ndarray  # (strokes, points)
    values: np.ndarray  # (SENSES, strokes, points)


def diagram(
    result: Result, quantity: str, *, case: str | int | None = None, view: View = None, ax: Axes | None = None
) -> Figure:
    """One quantity along the members, with its extremes. Moments are drawn on the tension side.

    `quantity` is "N", "Vy", "Vz", "T", "My", "Mz", "dy", "dz", "stress" (N/A), "stress_max", "stress_min" or
    "soil_pressure". N/A, a truss's forces, and any diagram of over 2,000 members are shown by colour.
    """
    index = solved_set(result, case)
    canvas, note = _draw(result, quantity, [index], view, ax)
    heading = headed(title(quantity), canvas.model, dimension_of(quantity))
    return canvas.finish(heading, set_note(canvas.model, index, note))


def envelope(result: Result, quantity: str, *, view: View = None, ax: Axes | None = None) -> Figure:
    """The greatest and least of a `diagram` over the combinations, or over the cases if there are none."""
    check_result(result)
    labels = result.model.labels
    sets = [solved_set(result, labels.load_sets[index]) for index in labels.governing]
    canvas, note = _draw(result, quantity, sets, view, ax)
    over = say("Envelope of the combinations") if labels.combinations else say("Envelope of the cases")
    heading = headed(title(quantity), canvas.model, dimension_of(quantity))
    return canvas.finish(heading, " · ".join(filter(None, [over, note])))


def _draw(
    result: Result, quantity: str, sets: Sequence[int], view: View, ax: Axes | None
) -> tuple[Canvas, str]:
    model = result.model
    if quantity not in (names := (*extremes.extreme_names(model), "stress")):
        raise InputError(f"This model has no diagram '{quantity}'. {suggestion(str(quantity), names)}")
    canvas = Canvas(model, ax, view)
    floor = max(round_off(result, index)[dimension_of(quantity)] for index in sets)
    source = "N" if quantity == "stress" else quantity
    found = np.array([member_peaks(result, index, [source])[source] for index in sets])
    value, x, _ = extremes.governing(found[:, 0], found[:, 1])
    if quantity == "stress":
        value = value / canvas.model.A[:, None]
    note = say(_NOTES[quantity]) if quantity in _NOTES else ""
    if len(value) > MANY or quantity == "stress" or (quantity == "N" and not model.topology.has_beams):
        worst = np.where(value[:, 0] >= -value[:, 1], value[:, 0], value[:, 1])
        states = bar_states(result, sets[0]) if len(sets) == 1 else {}
        colours.colour_members(
            canvas, worst, signed=True, text=lambda i: colours.with_state(_range(*value[i]), states.get(i))
        )
        return canvas, note if source == "N" else say("each member's extreme")

    canvas.members(thin=0.8)
    symbols.draw_supports(canvas, GREY)
    symbols.draw_hinges(canvas)
    largest = np.nanmax(abs(value), initial=0)
    if largest == 0:
        return canvas, say("zero everywhere")
    band = _band(result, quantity, sets)
    band = band._replace(values=cleaned(band.values, floor))
    reach = 38 if canvas.is_level else np.clip(0.3 * canvas.member_length, 8, 42)
    sides = _sides(canvas, quantity) * reach * canvas.point / largest
    _draw_band(canvas, band, sides)
    _label(canvas, band, sides, value, x)
    return canvas, note


def _range(most: float, least: float) -> str:
    return " … ".join(dict.fromkeys(map(colours.with_sign, (least, most))))


def _band(result: Result, quantity: str, sets: Sequence[int]) -> Band:
    model, members = result.model, np.arange(len(result.model.members))
    states = [result.state(index) for index in sets]
    # Load sets share their jumps, but each cuts the stretches between them by its own wavelength.
    cuts = [pieces_of(model, state, members) for state in states]
    pieces = max(cuts, key=lambda cut: len(cut.member))
    t = np.linspace(-1, 1, 41 if len(members) < 200 else 9)
    x, values = pieces.sample(t)[0], []
    for state, cut in zip(states, cuts, strict=True):
        if np.array_equal(cut.bounds, pieces.bounds):
            curve = extremes.curve(cut, diagrams.fibres(model, state.numbers, cut.member), quantity)
            values.append(curve(np.arange(len(x))[:, None], t[None]))
        else:
            side = pieces.bounds.mean(axis=1).repeat(len(t))
            found = diagrams.quantities(model, state, pieces.member.repeat(len(t)), x.ravel(), side)
            values.append(found[:, diagrams.QUANTITIES.index(quantity)].reshape(x.shape))
    return Band(pieces.member, x, np.nan_to_num([np.max(values, axis=0), np.min(values, axis=0)]))


def _sides(canvas: Canvas, quantity: str) -> np.ndarray:
    """(members, 2): the way that positive values are drawn."""
    axes = canvas.member_axes() @ canvas.basis
    if quantity == "soil_pressure":
        return np.where(axes[:, 1, 1:] < 0, axes[:, 1], -axes[:, 1])
    if quantity in ("Vy", "dy", "Mz", "Vz", "dz", "My"):
        return axes[:, 1 if quantity in ("Vy", "dy", "Mz") else 2] * (-1 if quantity[0] == "M" else 1)
    # The others belong to no plane, so they take the one that faces the viewer.
    facing = abs(axes[:, 1:] @ turned(axes[:, 0])[..., None])[..., 0]
    facing[:, 0] *= 2
    return axes[np.arange(len(axes)), 1 + facing.argmax(axis=1)]


def _on_axis(canvas: Canvas, member: np.ndarray, x: np.ndarray) -> np.ndarray:
    """`x` is (members, points)."""
    share = (x / canvas.model.lengths[member, None])[..., None]
    return canvas.ends[member, :1] * (1 - share) + canvas.ends[member, 1:] * share


def _draw_band(canvas: Canvas, band: Band, sides: np.ndarray) -> None:
    base, side = _on_axis(canvas, band.member, band.x), sides[band.member, None]
    width = min(0.9, canvas.weight)
    follows = np.r_[False, band.member[1:] == band.member[:-1]]
    for values, sign, colour in zip(band.values, (1, -1), (BLUE, RED), strict=True):
        own = np.where(sign * values > 0, values, 0.0)
        edge, shown = base + own[..., None] * side, own.any(axis=1)
        canvas.fill(np.concatenate([edge, base[:, ::-1]], axis=1)[shown], colour, alpha=0.2)
        before = np.where(follows[:, None], np.roll(edge[:, -1], 1, axis=0), base[:, 0])
        after = np.where(np.roll(follows, -1)[:, None], edge[:, -1], base[:, -1])
        outline = np.concatenate([before[:, None], edge, after[:, None]], axis=1)
        canvas.lines(outline[shown | np.roll(shown, 1) & follows], colour, width)
        # Where an envelope does not reach zero, its nearer limit lies inside the band.
        inner = (sign * values < 0) & (band.values[0] != band.values[1])
        limit = np.where(inner[..., None], base + values[..., None] * side, np.nan)
        canvas.lines(limit[inner.any(axis=1)], RED if sign > 0 else BLUE, 0.6 * width, linestyles="dashed")


def _label(canvas: Canvas, band: Band, sides: np.ndarray, value: np.ndarray, x: np.ndarray) -> None:
    """Each member's extremes, and on a small model its corners. `value` and `x` are (members, SENSES)."""
    largest, lengths = float(np.nanmax(abs(value))), canvas.model.lengths
    peaks = {(int(np.nanargmax(value[:, 0])), 0), (int(np.nanargmin(value[:, 1])), 1)}
    marks = []  # member, x, value, whether it is an extreme of the whole structure
    # Where the members are many, only their larger values have room.
    least = np.inf if not canvas.has_room else 0.0 if len(value) <= FEW else 0.35 * largest
    for member, sense in np.argwhere(value * [1, -1] > 0):
        if abs(value[member, sense]) > least or (member, sense) in peaks:
            marks.append((member, x[member, sense], value[member, sense], (member, sense) in peaks))
    if len(value) <= FEW // 4:
        marks += _corners(band, largest)
    meeting = np.bincount(canvas.model.connectivity.ravel())
    written: list[tuple[str, int, np.ndarray]] = []
    for member, at, size, is_peak in sorted(marks, key=lambda mark: not mark[3]):
        own, text = band.values[0 if size > 0 else 1][band.member == member], number(size)
        is_even = np.ptp(own) < 1e-6 * largest
        # A label at an end may slide inward, where it cannot be taken for the neighbour's.
        share = at / lengths[member]
        inward = 0 if is_even else int(share < 1e-9) - int(share > 1 - 1e-9)
        shares = np.array([0.5, 0.35, 0.65]) if is_even else share + inward * np.array([0, 0.05, 0.1])
        anchors = (
            _on_axis(canvas, np.array([member]), shares[None] * lengths[member])[0] + size * sides[member]
        )
        repeated = any(
            (is_even and member == owner) or np.linalg.norm(anchors[0] - place) < 12 * canvas.point
            for other, owner, place in written
            if other == text
        )
        if repeated or (abs(size) < 0.005 * largest and not is_peak):
            continue
        written.append((text, member, anchors[0]))
        colour, weight = BLUE if size > 0 else RED, "bold" if is_peak else "normal"
        if not is_even:
            canvas.dots(anchors[0], "o", 2.2, colour, colour)
        toward = unit_vectors(size * sides[member])
        if inward and meeting[canvas.model.connectivity[member, int(inward < 0)]] > 2:
            toward = toward + inward * unit_vectors(canvas.ends[member, 1] - canvas.ends[member, 0])
        canvas.label(anchors, text, toward, colour, abs(size) / largest + is_peak, fontweight=weight)


def _corners(band: Band, largest: float) -> list[tuple[int, float, float, bool]]:
    """Marks for the members' ends, for both faces of each jump, and for each kink that is a peak."""
    marks, follows = [], band.member[1:] == band.member[:-1]
    for values, sign in zip(band.values, (1, -1), strict=True):
        jumps = abs(values[1:, 0] - values[:-1, -1]) > 0.02 * largest
        rises, falls = sign * (values[:-1, -1] - values[:-1, -2]), sign * (values[1:, 0] - values[1:, 1])
        shown = ~follows | jumps | (np.minimum(rises, falls) > 1e-3 * largest)
        for end, strokes in ((0, np.r_[True, shown]), (-1, np.r_[shown, True])):
            for stroke in np.flatnonzero(strokes & (sign * values[:, end] > 0))[: FEW // 2]:
                marks.append((band.member[stroke], band.x[stroke, end], values[stroke, end], False))
    return marks
