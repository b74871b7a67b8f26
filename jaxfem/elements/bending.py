"""Bending in one plane: its properties, its state at a section, and its natural coordinates.

The natural coordinates part rigid movement from deformation, so a rigid movement costs exactly nothing:

    shift = (w1 + w2)/2    bow = (θ2 - θ1)/2    tilt = (w2 - w1)/L    wave = (θ1 + θ2)/2 - tilt

Shift and bow are even about midspan, tilt and wave are odd, and the two kinds never couple.
"""

from typing import NamedTuple

from jaxfem.arrays import Numeric, namespace


class Flexure(NamedTuple):
    """What bending depends on. An absent `axial` or `soil` selects a cheaper solution."""

    length: Numeric
    EI: Numeric
    shear_flexibility: Numeric  # 0, 1/(G·As) or Reddy's
    axial: Numeric = None  # positive in tension
    soil: Numeric = None
    # Only for the linear element: the mean square of its Gauss points on [-1, 1].
    gauss_spread: Numeric = None


class State(NamedTuple):
    deflection: Numeric
    rotation: Numeric  # of the section
    shear: Numeric  # along the undeformed axis
    moment: Numeric  # sagging


class Bending(NamedTuple):
    """The coefficients of the energy in (shift, bow, tilt, wave)."""

    diagonal: Numeric  # (..., 4)
    coupling: Numeric = None  # (..., 2): shift with bow, and tilt with wave; only on soil

    def forces(self, coordinates: Numeric) -> Numeric:
        forces = self.diagonal * coordinates
        if self.coupling is None:
            return forces
        partners = coordinates.reshape(*coordinates.shape[:-1], 2, 2)[..., ::-1]
        return forces + (self.coupling[..., None] * partners).reshape(forces.shape)


class LoadTerms(NamedTuple):
    """One solution under the span loads, as its natural coordinates and the forces conjugate to them."""

    coordinates: Numeric
    forces: Numeric


def side_by_side(*parts: Numeric) -> Numeric:
    xp = namespace(parts)
    return xp.stack(xp.broadcast_arrays(*parts), axis=-1)


def natural(w1: Numeric, turn1: Numeric, w2: Numeric, turn2: Numeric, length: Numeric) -> Numeric:
    tilt = (w2 - w1) / length
    return side_by_side((w1 + w2) / 2, (turn2 - turn1) / 2, tilt, (turn1 + turn2) / 2 - tilt)


def conjugate(f1: Numeric, m1: Numeric, f2: Numeric, m2: Numeric, length: Numeric) -> Numeric:
    """The forces and couples on a member's ends, as the forces that work on its natural coordinates."""
    return side_by_side(f1 + f2, m2 - m1, (f2 - f1) * length / 2 + m1 + m2, m1 + m2)
