"""A model as the coefficients of two quadratic forms, for the eigenproblem K·x = λ·B·x.

K is the elastic energy. B is the mass, or the work that the axial forces do as the members turn. Each member
is split into strands (see `elements.legendre`). The coefficients are computed by NumPy or by JAX alike.
"""

from typing import NamedTuple

import numpy as np

from jaxfem.arrays import Numeric, namespace
from jaxfem.assembly.groups import Group, groups_of
from jaxfem.assembly.members import axes_of, chords, elements
from jaxfem.elements.axes import length_of
from jaxfem.elements.beam import Beam
from jaxfem.elements.legendre import END_SLOPES, Form
from jaxfem.model.model import Numbers
from jaxfem.model.topology import Kind, Topology

_FORMS = np.array([Form.ROD, Form.BENDING, Form.SHEARING, Form.SHEARING, Form.LINEAR, Form.LINEAR_REDUCED])


class Strands(NamedTuple):
    """One field of each member of a group."""

    direction: Numeric  # (members, dim): takes a joint's translation, or rotation for a twist, to the value
    turn: Numeric  # (members, rotations): takes a joint's rotation to the turn; None for a rod
    elastic: dict[str, Numeric]  # the weight of each measure in K
    driving: dict[str, Numeric]  # and in B


class Coefficients(NamedTuple):
    strands: tuple[Strands, ...]
    springs: Numeric  # (nodes, directions) or None
    masses: Numeric  # (nodes,) or None


class Wiring(NamedTuple):
    """What the topology says about one `Strands`."""

    members: np.ndarray
    forms: np.ndarray
    released: np.ndarray  # (members, 2 or 4): the end unknowns that are the strand's own
    exact: bool  # whether it stands for a continuous member, and so takes more terms
    twists: bool = False


def wiring_of(topology: Topology) -> tuple[Wiring, ...]:
    """In the order of `Coefficients.strands`: for each group local x, y and z, then the twist."""
    wiring, dimension = [], topology.dimension
    for group in groups_of(topology):
        members = group.pick(np.arange(len(topology.kinds)))
        kinds = topology.kinds[members]
        rods, exact = np.full(len(members), Form.ROD), bool(Kind.BAR < kinds[0] < Kind.TIMOSHENKO_LINEAR)
        if group.are_bars:
            wiring += [Wiring(members, rods, np.zeros((len(members), 2), bool), exact)] * dimension
            continue
        free = (
            np.zeros((len(members), 2, 6), bool) if topology.releases is None else topology.releases[members]
        )
        wiring.append(Wiring(members, rods, free[..., 0], exact))
        for shift, turn in ((1, -1), (2, -2))[: dimension - 1]:
            wiring.append(
                Wiring(members, _FORMS[kinds], np.hstack([free[..., shift], free[..., turn]]), exact)
            )
        if dimension == 3:
            wiring.append(Wiring(members, rods, free[..., 3], exact, twists=True))
    return tuple(wiring)


def for_vibration(numbers: Numbers, groups: tuple[Group, ...]) -> Coefficients:
    """B is the consistent mass. Sections have rotary inertia where they have shear deformation."""
    density, strands = 0 * numbers.A if numbers.density is None else numbers.density, []
    for group in groups:
        length, own = length_of(chords(numbers, group)), group.pick(density)
        driving = [
            {"value": own * group.pick(numbers.A) * length} for _ in range(numbers.coordinates.shape[1])
        ]
        if not group.are_bars:
            inertias = [
                4 * own * group.pick(I) / length for I in (numbers.Iz, numbers.Iy)[: len(driving) - 1]
            ]
            for plane, inertia in zip(driving[1:], inertias, strict=True):
                plane["turn"] = inertia * (group.kinds != Kind.EULER_BERNOULLI)
            driving += [{"value": sum(inertias)}] * (len(inertias) - 1)
        strands += [
            one._replace(driving=own) for one, own in zip(_elastic(numbers, group), driving, strict=True)
        ]
    return Coefficients(tuple(strands), numbers.springs, numbers.masses)


def for_buckling(
    numbers: Numbers, groups: tuple[Group, ...], axial: Numeric, taut: Numeric = None
) -> Coefficients:
    """B is the geometric stiffness of the (members, start and end) `axial` forces, negated.

    Bars that are not `taut` are left out.
    """
    strands, dimension = [], numbers.coordinates.shape[1]
    for group in groups:
        stretch, *others = _elastic(numbers, group)
        if taut is not None:
            stretch = stretch._replace(elastic={"slope": stretch.elastic["slope"] * group.pick(taut)})
        at_ends = -4 * group.pick(axial).T / length_of(chords(numbers, group))
        driving = {name: at_ends[end] for end, name in enumerate(END_SLOPES)}
        across = [one._replace(driving=driving) for one in others[: dimension - 1]]
        strands += [stretch, *across, *others[dimension - 1 :]]
    return Coefficients(tuple(strands), numbers.springs, None)


def _elastic(numbers: Numbers, group: Group) -> list[Strands]:
    xp, axes, element = namespace(numbers), axes_of(numbers, group), elements(numbers, group)
    length, dimension = length_of(chords(numbers, group)), axes.shape[-1]
    if not isinstance(element, Beam):
        across = [Strands(axes[:, axis], None, {}, {}) for axis in range(1, dimension)]
        return [Strands(axes[:, 0], None, {"slope": 4 * element.EA / length}, {}), *across]
    flexure, half = element.flexure, length[:, None] / 2
    strands = [Strands(axes[:, 0], None, {"slope": 4 * element.rigidities[:, 0] / length}, {})]
    turns = [half] if dimension == 2 else [half * axes[:, 2], -half * axes[:, 1]]
    for plane, turn in enumerate(turns):
        flexibility = xp.where(group.kinds == Kind.EULER_BERNOULLI, 1.0, flexure.shear_flexibility[:, plane])
        weights = {"curvature": 16 * flexure.EI[:, plane] / length**3, "shear": 4 / (flexibility * length)}
        if flexure.soil is not None and plane == 0:
            weights["value"] = flexure.soil[:, 0] * length
        strands.append(Strands(axes[:, plane + 1], turn, weights, {}))
    if dimension == 3:
        strands.append(
            Strands(half * axes[:, 0], None, {"slope": 16 * element.rigidities[:, 1] / length**3}, {})
        )
    return strands
