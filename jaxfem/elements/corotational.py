"""Bars and plane beams whose chords may turn by any angle, with engineering strain.

As the axial force may follow any law, they give only their elongation, and `Stretched` adds its energy.
Arrays may hold one member or many along leading axes.
"""

import math
from typing import NamedTuple

import numpy as np

from jaxfem.arrays import Numeric, namespace, times_vector
from jaxfem.elements.axes import length_of
from jaxfem.elements.bar import Bar
from jaxfem.elements.beam import Beam
from jaxfem.elements.bending import side_by_side

_EULER = np.array([4 * math.pi**2, 4.493409457909064**2, math.pi**2])  # N·L²/EI with 0, 1 and 2 hinges


def stretch_of(chord: Numeric, shift: Numeric) -> Numeric:
    """The change in a chord's length, written so that a small one keeps its digits."""
    return (shift * (2 * chord + shift)).sum(-1) / (length_of(chord + shift) + length_of(chord))


def turn_of(chord: Numeric, shift: Numeric, near: Numeric) -> Numeric:
    """The angle by which a plane chord has turned, within half a turn of `near`."""
    xp = namespace(chord, shift, near)
    across = chord[..., 0] * shift[..., 1] - chord[..., 1] * shift[..., 0]
    along, cos, sin = (chord * (chord + shift)).sum(-1), xp.cos(near), xp.sin(near)
    return near + xp.arctan2(across * cos - along * sin, along * cos + across * sin)


class Stretched(NamedTuple):
    """A member with the energy of its stretching, to second order about one `elongation`."""

    member: "Bar | TurningBar | TurningBeam"  # a `Bar` has EA = 0, which leaves the energy of its sway
    elongation: Numeric
    force: Numeric
    stiffness: Numeric = None  # None where only the forces at that elongation are wanted

    def energy(self, movement: Numeric) -> Numeric:
        if isinstance(self.member, TurningBeam):
            pose = self.member.pose(movement)
            energy, elongation = self.member.bending_energy(pose), self.member.elongation(pose)
        else:
            energy = self.member.energy(movement) if isinstance(self.member, Bar) else 0.0
            elongation = self.member.elongation(movement)
        more = elongation - self.elongation
        mean_force = self.force if self.stiffness is None else self.force + self.stiffness * more / 2
        return energy + mean_force * more

    def axial_force(self, movement: Numeric) -> Numeric:
        return self.force


class TurningBar(NamedTuple):
    """Like `Bar`, it depends on the `shift` of its end node against its start node."""

    chord: Numeric
    EA: Numeric
    expansion: Numeric = None

    def elongation(self, shift: Numeric) -> Numeric:
        stretch = stretch_of(self.chord, shift)
        return stretch if self.expansion is None else stretch - self.expansion

    def axial_force(self, shift: Numeric) -> Numeric:
        """While it is elastic."""
        return self.EA / length_of(self.chord) * self.elongation(shift)


class DeadLoads(NamedTuple):
    """Span loads that keep their direction, as forces that hold a beam's natural coordinates.

    The shares that the lever rule gives to the joints are not among them.
    """

    across: Numeric  # from the forces across the member as it first lay
    along: Numeric  # from those along it, once it has turned a right angle
    turning: Numeric  # from couples and temperature gradients, which turn with it
    expansion: Numeric

    def held(self, cos: Numeric, sin: Numeric) -> Numeric:
        return cos[..., None, None] * self.across - sin[..., None, None] * self.along


class Pose(NamedTuple):
    """A beam as seen from its chord."""

    stretch: Numeric
    turn: Numeric
    coordinates: Numeric  # (..., 1, 4): natural, once the hinges have slipped; the tilt is the turn
    held: Numeric  # the same shape: the forces of its span loads on them


class TurningBeam(NamedTuple):
    """A first-order beam that rides on its chord, which its bowing shortens.

    The bowing is that of the shapes that end moments give. Through it the axial force acts on the bending.
    """

    chord: Numeric
    beam: Beam  # unloaded
    loads: DeadLoads | None = None

    def bending_energy(self, pose: Pose) -> Numeric:
        """Less the work of the span loads."""
        _, _, coordinates, held = pose
        return (coordinates * (self.beam.bending.forces(coordinates) / 2 + held)).sum((-2, -1))

    def elongation(self, pose: Pose) -> Numeric:
        total = pose.stretch + (self._bowing() * pose.coordinates**2).sum((-2, -1)) / 2
        return total if self.loads is None else total - self.loads.expansion

    def axial_force(self, displacement: Numeric) -> Numeric:
        return self.beam.rigidities[..., 0] / length_of(self.chord) * self.elongation(self.pose(displacement))

    def pose(self, displacement: Numeric) -> Pose:
        xp, hinges = namespace(self, displacement), self.beam.hinges
        shift, turns = displacement[..., 1, :2] - displacement[..., 0, :2], displacement[..., 2]
        # The chord follows the rigid ends, so a joint cannot gain a whole turn for free.
        rigid = ~self.hinged()
        turn = turn_of(self.chord, shift, (turns * rigid).sum(-1) / xp.maximum(rigid.sum(-1), 1))
        bow, wave = (turns[..., 1] - turns[..., 0]) / 2, turns.mean(-1) - turn
        coordinates = side_by_side(0.0, bow, turn, wave)[..., None, :]
        held = 0.0 if self.loads is None else self.loads.held(xp.cos(turn), xp.sin(turn)) + self.loads.turning
        if hinges is not None:
            coordinates = times_vector(hinges.transfer, coordinates) + hinges.slip_under(held)
        return Pose(stretch_of(self.chord, shift), turn, coordinates, held)

    def bowing_forces(self, pose: Pose, axial: Numeric) -> Numeric:
        """What the axial force adds to the forces on the joints' natural coordinates."""
        forces, hinges = axial[..., None, None] * self._bowing() * pose.coordinates, self.beam.hinges
        return forces if hinges is None else times_vector(hinges.transfer.mT, forces)

    def offset_moment(self, pose: Pose, axial: Numeric) -> Numeric:
        """The moment that the span loads gain by standing off the chord."""
        if self.loads is None:
            return 0 * pose.turn
        xp, hinges = namespace(self, pose), self.beam.hinges
        rate = self.loads.held(-xp.sin(pose.turn), xp.cos(pose.turn))
        work = pose.coordinates * rate
        if hinges is not None:
            work += axial[..., None, None] * self._bowing() * pose.coordinates * hinges.slip_under(rate)
        return -work.sum((-2, -1))

    def buckling_load(self) -> Numeric:
        """The compression that buckles the member between joints that stand still."""
        flexure, xp = self.beam.flexure, namespace(self)
        euler = xp.asarray(_EULER)[self.hinged().sum(-1)] * (flexure.EI / flexure.length**2)[..., 0]
        return euler / (1 + euler * flexure.shear_flexibility[..., 0])

    def hinged(self) -> Numeric:
        turns = self.beam.releases.turns
        return np.zeros(2, bool) if turns is None else turns[..., 0]

    def _bowing(self) -> Numeric:
        """∫w'² dx for each unit natural coordinate. Shear flattens the wave; a linear element is straight."""
        flexure = self.beam.flexure
        if flexure.gauss_spread is not None:
            return 0.0
        bent = 1 / (1 + 12 * flexure.EI * flexure.shear_flexibility / flexure.length**2)
        return side_by_side(0.0, flexure.length / 3, 0.0, flexure.length * bent**2 / 5)
