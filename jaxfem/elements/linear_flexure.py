"""Timoshenko bending with linear shape functions, which locks unless its shear is under-integrated.

It offers what `exact_flexure` does. Movements are interpolated, and forces follow by statics from the ends.
"""

import numpy as np

from jaxfem.arrays import Numeric, namespace
from jaxfem.elements import rod
from jaxfem.elements.bending import Bending, Flexure, LoadTerms, State, conjugate, side_by_side
from jaxfem.elements.span_load import SpanLoad


def stiffness(flexure: Flexure) -> Bending:
    """On ξ in [-1, 1] the shear strain is -(wave + bow·ξ), and the curvature 2·bow/L."""
    length, axial, soil = _terms(flexure)
    shear = length / flexure.shear_flexibility
    bow = 4 * flexure.EI / length + shear * flexure.gauss_spread
    return Bending(side_by_side(soil * length, bow, axial * length + soil * length**3 / 12, shear))


def load_terms(flexure: Flexure, load: SpanLoad) -> LoadTerms:
    length = flexure.length
    whole = rod.integrals(load, length, np.inf)
    f1, f2 = whole.lever_rule(length)
    m2, thermal = load.couple * load.start / length, flexure.EI * whole.expansion / length
    forces = -conjugate(f1, load.couple - m2 - thermal, f2, m2 + thermal, length)
    return LoadTerms(0 * forces, forces)


def under_load(flexure: Flexure, load: SpanLoad, x: Numeric, side: Numeric) -> State:
    so_far = rod.integrals(load, x, side)
    moment = so_far.moment - namespace(load, x).where(load.start < side, load.couple, 0.0)
    return State(0 * moment, 0 * moment, so_far.force, moment)


def from_ends(flexure: Flexure, coordinates: Numeric, forces: Numeric, x: Numeric) -> State:
    length, axial, soil = _terms(flexure)
    shift, bow, tilt, wave = (coordinates[..., i] for i in range(4))
    first = shift - tilt * length / 2
    shear = forces[..., 0] / 2 - (forces[..., 2] - forces[..., 3]) / length
    moment = (forces[..., 1] - forces[..., 3]) / 2
    return State(
        first + tilt * x,
        tilt + wave + bow * (2 * x / length - 1),
        shear - soil * x * (first + tilt * x / 2),
        moment + (shear + axial * tilt) * x - soil * x**2 * (first / 2 + tilt * x / 6),
    )


def holds_when_clamped(flexure: Flexure, bending: Bending) -> Numeric:
    """Always: clamps leave this element no shape to buckle in."""
    return flexure.EI > 0


def wavenumber(flexure: Flexure) -> Numeric:
    return 0 * flexure.EI


def _terms(flexure: Flexure) -> tuple[Numeric, Numeric, Numeric]:
    axial, soil = (0.0 if term is None else term for term in (flexure.axial, flexure.soil))
    return flexure.length, axial, soil
