"""The exact solution of bending with shear deformation (Engesser), an axial force N and soil k.

With g = 1/(1 + f·N), for shear flexibility f, load q and free curvature κ, y = (w, M) obeys

    y'' = S·y + (g·(κ - f·q), g·(q + N·κ)),    S = g·[[f·k, 1/EI], [-k, N/EI]]

and then θ = w' + f·M' and V = M' - N·w'. The stiffness, the span loads and the diagrams all come from this.
"""

import math

import numpy as np

from jaxfem.arrays import Numeric, namespace, take
from jaxfem.elements import spectrum
from jaxfem.elements.bending import Bending, Flexure, LoadTerms, State, conjugate, natural, side_by_side
from jaxfem.elements.pairs import Matrix, Pair
from jaxfem.elements.span_load import SpanLoad, onsets


def stiffness(flexure: Flexure) -> Bending:
    movements, forces = _end_values(flexure)
    even, odd = (
        [movement.inverse().transposed()(force) for force in rows]
        for movement, rows in zip(movements, forces, strict=True)
    )
    if flexure.soil is None:
        sway = 0.0 if flexure.axial is None else flexure.axial * flexure.length
        return Bending(side_by_side(0.0, even[1].second, sway, odd[1].second))
    diagonal = side_by_side(even[0].first, even[1].second, odd[0].first, odd[1].second)
    return Bending(diagonal, side_by_side(even[0].second, odd[0].second))


def load_terms(flexure: Flexure, load: SpanLoad) -> LoadTerms:
    outside = np.array([-np.inf, np.inf])[:, None, None]
    if flexure.axial is None and flexure.soil is None:
        start, end = State(0.0, 0.0, 0.0, 0.0), under_load(flexure, load, flexure.length, np.inf)
    else:
        both = under_load(flexure, take(load, None), (outside > 0) * flexure.length, outside)
        start, end = take(both, 0), take(both, 1)
    return LoadTerms(
        natural(start.deflection, start.rotation, end.deflection, end.rotation, flexure.length),
        conjugate(start.shear, -start.moment, -end.shear, end.moment, flexure.length),
    )


def under_load(flexure: Flexure, load: SpanLoad, x: Numeric, side: Numeric) -> State:
    """One solution under the load, which meets no particular end conditions."""
    xp, modes, at = namespace(flexure, load, x), _spectrum(flexure), onsets(load, x, side)
    g, f = _engesser(flexure), flexure.shear_flexibility
    axial = 0.0 if flexure.axial is None else flexure.axial

    def source(spread: Numeric, strain: Numeric) -> Pair:
        return Pair(strain - f * spread, spread + axial * strain) * g

    jump, kink = Pair(0.0, -at.couple), source(at.force, 0.0)
    step, ramp = source(at.spread, at.strain), source(at.spread_slope, at.strain_slope)
    passed = xp.where(at.passed, 1.0, 0.0)
    series = modes.series(at.distance * passed)
    slow = [modes.slow_part(vector) for vector in (jump, kink, step, ramp)]
    value = modes.combine(series, *slow) * passed
    slope = modes.combine(series, slow[1], modes.slow(slow[0]) + slow[2], slow[3]) * passed
    if (fast := modes.fast) is not None:
        sign = 2 * passed - 1
        step, ramp = (fast.inverse_root(fast.inverse_root(fast.project(v))) for v in (step, ramp))
        amplitude = (fast.project(jump) + step) * sign - fast.inverse_root(fast.project(kink) + ramp)
        decayed = fast.decay(sign * at.distance)(amplitude * 0.5)
        value = value + decayed - (step + ramp * at.distance) * passed
        slope = slope - fast.root(decayed) * sign - ramp * passed
    return State(*(part.sum(0) for part in _state(flexure, value, slope)))


def from_ends(flexure: Flexure, coordinates: Numeric, forces: Numeric, x: Numeric) -> State:
    """The unloaded solution that has these natural coordinates."""
    (even, odd), _ = _end_values(flexure)
    shift, bow, tilt, wave = (coordinates[..., i] for i in range(4))
    return _unloaded(flexure, even.inverse()(Pair(shift, bow)), odd.inverse()(Pair(tilt, wave)), x)


def holds_when_clamped(flexure: Flexure, bending: Bending) -> Numeric:
    """Whether the member is below its buckling load with both ends clamped.

    On soil, Wittrick and Williams's count gives this from the sine waves that buckle between pins.
    """
    xp, S = namespace(flexure), _matrix(flexure)
    sheared = 1 + flexure.shear_flexibility * flexure.axial <= 0
    if flexure.soil is None:
        return ~sheared & (S.trace * flexure.length**2 > -4 * math.pi**2)
    spread = xp.sqrt(xp.maximum(S.trace**2 - 4 * S.determinant, 0))
    fewest, most = (
        xp.sqrt(xp.maximum(s - S.trace, 0) / 2) * flexure.length / math.pi for s in (-spread, spread)
    )
    # The margin keeps round-off from counting a wave before the stiffness below has changed its sign.
    pinned = xp.floor(most * (1 - 1e-9)) - xp.floor(fewest * (1 + 1e-9))
    return ~sheared & (pinned <= (bending.diagonal[..., 1::2] < 0).sum(-1))


def wavenumber(flexure: Flexure) -> Numeric:
    """A bound on how fast the solution grows or oscillates, per unit length."""
    S = _matrix(flexure)
    return (abs(S.trace) + abs(S.determinant) ** 0.5) ** 0.5


def _engesser(flexure: Flexure) -> Numeric:
    return 1.0 if flexure.axial is None else 1 / (1 + flexure.shear_flexibility * flexure.axial)


def _matrix(flexure: Flexure) -> Matrix:
    g = _engesser(flexure)
    soil = 0.0 if flexure.soil is None else g * flexure.soil
    axial = 0.0 if flexure.axial is None else g * flexure.axial
    return Matrix(flexure.shear_flexibility * soil, g / flexure.EI, -soil, axial / flexure.EI)


def _spectrum(flexure: Flexure) -> spectrum.Spectrum:
    S = _matrix(flexure)
    if flexure.soil is not None:
        return spectrum.general(S, flexure.length)
    return spectrum.polynomial(S) if flexure.axial is None else spectrum.single_root(S, flexure.length)


def _state(flexure: Flexure, value: Pair, slope: Pair) -> State:
    shear = slope.second if flexure.axial is None else slope.second - flexure.axial * slope.first
    return State(value.first, slope.first + flexure.shear_flexibility * slope.second, shear, value.second)


def _unloaded(flexure: Flexure, even: Pair, odd: Pair, x: Numeric) -> State:
    """The unloaded solution with these amplitudes of the parts that are even and odd about midspan."""
    modes = _spectrum(flexure)
    series = modes.series(x - flexure.length / 2)
    slow_even, slow_odd = modes.slow_part(even), modes.slow_part(odd)
    value = modes.combine(series, slow_even, slow_odd)
    slope = modes.combine(series, slow_odd, modes.slow(slow_even))
    if (fast := modes.fast) is not None:
        even, odd = fast.project(even), fast.inverse_root(fast.project(odd))
        from_end, from_start = fast.decay(flexure.length - x)(even + odd), fast.decay(x)(even - odd)
        value, slope = value + from_end + from_start, slope + fast.root(from_end - from_start)
    return _state(flexure, value, slope)


def _end_values(flexure: Flexure) -> tuple[tuple[Matrix, Matrix], tuple[list[Pair], list[Pair]]]:
    """The natural coordinates and the rows of conjugate forces that unit even and odd amplitudes give."""
    unit = np.eye(4).reshape(4, 4, *(1,) * np.ndim(flexure.EI))
    length = flexure.length
    w, turn, shear, moment = _unloaded(flexure, Pair(*unit[:2]), Pair(*unit[2:]), length)
    tilt = 2 * w / length
    wave, sway = turn - tilt, 2 * moment - shear * length
    movements = Matrix(w[0], w[1], turn[0], turn[1]), Matrix(tilt[2], tilt[3], wave[2], wave[3])
    even = [Pair(shear[0], shear[1]) * -2, Pair(moment[0], moment[1]) * 2]
    return movements, (even, [Pair(sway[2], sway[3]), Pair(moment[2], moment[3]) * 2])
