"""The plane or space beam: rods that stretch and twist, and one or two planes of bending.

Arrays may hold one beam or many along leading axes. Their last axis lists the rods (stretch, twist) or the
planes (local y, local z).
"""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from jaxfem.arrays import Numeric, namespace, times_vector
from jaxfem.elements import exact_flexure, linear_flexure
from jaxfem.elements.bending import Bending, Flexure, LoadTerms, natural
from jaxfem.elements.hinges import Hinges, condense
from jaxfem.elements.rod import Integrals

RODS, PLANES = slice(0, None, 3), slice(1, 3)
"""The channels of a `SpanLoad` that each part takes."""

PLANE_SIGNS = np.array([1.0, -1.0])
"""rz turns the axis towards y, but ry turns it away from z."""


class Releases(NamedTuple):
    """(..., end, rod or plane) flags. Each is None when no member has such a release."""

    rods: Numeric = None
    shifts: Numeric = None
    turns: Numeric = None


class Loading(NamedTuple):
    """The sums over a member's span loads."""

    rods: Integrals
    planes: LoadTerms


class Beam(NamedTuple):
    """Its energy depends on `displacement`, the (..., end, direction) movements of its joints."""

    axes: Numeric
    rigidities: Numeric  # EA and GJ
    flexure: Flexure
    releases: Releases
    bending: Bending
    hinges: Hinges | None
    loading: Loading | None = None

    def energy(self, displacement: Numeric) -> Numeric:
        """Strain energy, less the work of the span loads."""
        ends, coordinates = self.deformations(displacement)
        stretch = ends[..., 1, :] - ends[..., 0, :]
        rods = self._rod_stiffness() * stretch**2 / 2
        planes = coordinates * self.bending.forces(coordinates) / 2
        if self.loading is not None:
            on_start, on_end = self.loading.rods.lever_rule(self.flexure.length)
            rods += self._held_rod_forces() * stretch - on_start * ends[..., 0, :] - on_end * ends[..., 1, :]
            planes += coordinates * self.held_bending_forces()
        return rods.sum(-1) + planes.sum((-2, -1))

    def deformations(self, displacement: Numeric) -> tuple[Numeric, Numeric]:
        """The rods' end movements, and the planes' natural coordinates once the hinges have slipped."""
        xp, dimension = namespace(self.axes, displacement), self.axes.shape[-1]
        axes = self.axes[..., None, :, :]
        shifts, turns = times_vector(axes, displacement[..., :dimension]), displacement[..., dimension:]
        ends = shifts[..., :1]
        if dimension == 3:
            turns = times_vector(axes, turns)
            ends, turns = xp.concatenate([ends, turns[..., :1]], axis=-1), turns[..., :0:-1] * PLANE_SIGNS
        w1, w2 = shifts[..., 0, 1:], shifts[..., 1, 1:]
        coordinates = natural(w1, turns[..., 0, :], w2, turns[..., 1, :], self.flexure.length)
        return ends, coordinates if self.hinges is None else times_vector(self.hinges.transfer, coordinates)

    def rod_forces(self, ends: Numeric) -> Numeric:
        """The mean axial force and torque."""
        return self._rod_stiffness() * (ends[..., 1, :] - ends[..., 0, :]) + self._held_rod_forces()

    def axial_force(self, displacement: Numeric) -> Numeric:
        return self.rod_forces(self.deformations(displacement)[0])[..., 0]

    def held_bending_forces(self) -> Numeric:
        """The forces on the natural coordinates that hold the member's ends still under its span loads."""
        if self.loading is None:
            return 0 * self.bending.diagonal
        return self.loading.planes.forces - self.bending.forces(self.loading.planes.coordinates)

    def holds_between_joints(self) -> Numeric:
        """Whether the member is below its own buckling load while its joints stand still."""
        holds = law(self.flexure).holds_when_clamped(self.flexure, self.bending)
        return (holds if self.hinges is None else holds & self.hinges.stable).all(-1)

    def _rod_stiffness(self) -> Numeric:
        stiffness = self.rigidities / self.flexure.length
        return stiffness if self.releases.rods is None else stiffness * ~self.releases.rods.any(-2)

    def _held_rod_forces(self) -> Numeric:
        if self.loading is None:
            return 0.0
        forces = -self._rod_stiffness() * self.loading.rods.expansion
        if (released := self.releases.rods) is None:
            return forces
        on_start, on_end = self.loading.rods.lever_rule(self.flexure.length)
        return forces + namespace(forces).where(released[..., 0, :], -on_start, on_end * released[..., 1, :])


def beam(axes: Numeric, rigidities: Numeric, flexure: Flexure, releases: Releases) -> Beam:
    """Work out the coefficients of the unloaded energy."""
    bending = law(flexure).stiffness(flexure)
    hinged = releases.turns is not None or releases.shifts is not None
    hinges = condense(bending, flexure.length, releases.turns, releases.shifts) if hinged else None
    return Beam(axes, rigidities, flexure, releases, bending, hinges)


def law(flexure: Flexure) -> ModuleType:
    """The module that solves this kind of bending."""
    return exact_flexure if flexure.gauss_spread is None else linear_flexure
