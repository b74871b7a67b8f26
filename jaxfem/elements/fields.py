"""Forces and total movements at sections along bars and beams, in local axes."""

from typing import NamedTuple

import jax

from jaxfem.arrays import Numeric, namespace, segment_sum, take, times_vector
from jaxfem.elements import rod
from jaxfem.elements.beam import PLANES, RODS, Beam, law
from jaxfem.elements.bending import State
from jaxfem.elements.span_load import SpanLoad

COMPONENTS = ("N", "Vy", "Vz", "T", "My", "Mz", "dx", "dy", "dz", "rx", "ry", "rz")


class Cuts(NamedTuple):
    """Sections through the members of one group."""

    member: Numeric  # (cuts,)
    x: Numeric
    side: Numeric  # the loads before this position have been passed
    # Every pair of a cut and a span load on its member.
    pair_cut: Numeric
    pair_load: Numeric


def along_beams(beams: Beam, loads: SpanLoad | None, displacement: Numeric, cuts: Cuts) -> Numeric:
    """(cuts, COMPONENTS)"""
    xp, solution, x = namespace(beams, displacement, cuts), law(beams.flexure), cuts.x[:, None]
    ends, coordinates = beams.deformations(displacement)
    mean_forces, held = beams.rod_forces(ends), beams.held_bending_forces()
    whole = _nothing(mean_forces) if beams.loading is None else beams.loading.rods
    first, last = ends[:, 0], ends[:, 1]
    if (released := beams.releases.rods) is not None:
        stretch = mean_forces * beams.flexure.length / beams.rigidities + whole.expansion
        last = xp.where(released[:, 1], xp.where(released[:, 0], 0.0, first) + stretch, last)
        first = xp.where(released[:, 0], last - stretch, first)
    if beams.hinges is not None:
        coordinates = coordinates + beams.hinges.slip_under(held)
    forces = beams.bending.forces(coordinates) + held
    if beams.loading is not None:
        coordinates = coordinates - beams.loading.planes.coordinates

    flexure = take(beams.flexure, cuts.member)
    planes = solution.from_ends(flexure, coordinates[cuts.member], forces[cuts.member], x)
    if loads is not None:
        load, at, side = _pairs(loads.channels(PLANES), cuts)
        added = _summed(solution.under_load(take(flexure, cuts.pair_cut), load, at, side), cuts)
        planes = State(*(free + loaded for free, loaded in zip(planes, added, strict=True)))
    members = ((first, last), mean_forces, beams.rigidities, beams.flexure.length, whole)
    return _components(*_rods(members, loads and loads.channels(RODS), cuts), planes)


def along_bars(
    axes: Numeric,
    length: Numeric,
    EA: Numeric,
    axial: Numeric,
    whole: rod.Integrals | None,
    loads: SpanLoad | None,
    translation: Numeric,
    cuts: Cuts,
    sways: bool,
) -> Numeric:
    """(cuts, COMPONENTS). A bar stays straight. If it `sways`, its force has a part across its first axis."""
    ends = times_vector(axes[:, None], translation)
    length, EA, axial = length[:, None], EA[:, None], axial[:, None]
    whole = _nothing(axial) if whole is None else take(whole, (..., slice(1)))
    members = ((ends[:, 0, :1], ends[:, 1, :1]), axial, EA, length, whole)
    tilt = ((ends[:, 1, 1:] - ends[:, 0, 1:]) / length)[cuts.member]
    deflection = ends[cuts.member, 0, 1:] + tilt * cuts.x[:, None]
    planes = State(deflection, tilt, -axial[cuts.member] * tilt * sways, 0 * tilt)
    return _components(*_rods(members, loads and loads.channels(slice(1)), cuts), planes)


def _rods(members: Numeric, loads: SpanLoad | None, cuts: Cuts) -> tuple[Numeric, Numeric]:
    ends, mean_forces, rigidities, length, whole = take(members, cuts.member)
    so_far = _nothing(mean_forces) if loads is None else _summed(rod.integrals(*_pairs(loads, cuts)), cuts)
    return rod.field(ends, mean_forces, rigidities, length, whole, so_far, cuts.x[:, None])


def _nothing(like: Numeric) -> rod.Integrals:
    zero = namespace(like).zeros_like(like)
    return rod.Integrals(zero, zero, zero)


def _pairs(loads: SpanLoad, cuts: Cuts) -> tuple[SpanLoad, Numeric, Numeric]:
    return take(loads, cuts.pair_load), cuts.x[cuts.pair_cut, None], cuts.side[cuts.pair_cut, None]


def _summed(by_pair: Numeric, cuts: Cuts) -> Numeric:
    return jax.tree.map(lambda part: segment_sum(part, cuts.pair_cut, len(cuts.x)), by_pair)


def _components(movements: Numeric, forces: Numeric, planes: State) -> Numeric:
    def both(part: Numeric) -> tuple[Numeric, Numeric]:
        return part[:, 0], part[:, 1] if part.shape[1] == 2 else 0 * part[:, 0]

    (dx, rx), (N, T) = both(movements), both(forces)
    (dy, dz), (rz, minus_ry), (Vy, Vz), (Mz, My) = map(both, planes)
    return namespace(N, Vy, dx).stack([N, Vy, Vz, T, My, Mz, dx, dy, dz, rx, -minus_ry, rz], axis=-1)
