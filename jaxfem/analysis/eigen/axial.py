"""The axial forces that buckling multiplies, and the eigenproblem that they pose."""

import dataclasses
from typing import NamedTuple

import jax
import numpy as np

from jaxfem.arrays import Numeric, namespace
from jaxfem.assembly import loading
from jaxfem.assembly.groups import Group, whole_model
from jaxfem.assembly.members import chords
from jaxfem.assembly.strands import Coefficients, for_buckling
from jaxfem.elements.axes import length_of
from jaxfem.model.model import Model, Numbers
from jaxfem.model.topology import Kind, Topology

_NEGLIGIBLE = 1e-10  # of the largest force: a solve is no more exact than this
_STRAIN = 1e9  # a factor that strains a member this much stands for "never"


class Stability(NamedTuple):
    """The eigenproblem of one load set."""

    coefficients: Coefficients
    ceiling: Numeric  # the search ends here
    # Engesser's factors pile up under the load at which a member has no shear stiffness left.
    shear_limit: Numeric
    shear_member: Numeric


def elastic_first_order(model: Model) -> Model:
    """The model whose forces grow in proportion to the load. One-way bars keep that proportion."""
    topology = model.topology
    if topology.yields is not None:
        topology = dataclasses.replace(topology, yields=None)
    return dataclasses.replace(model, topology=topology, analysis="linear")


def round_off(numbers: Numbers, ends: Numeric, displacements: Numeric, reactions: Numeric) -> Numeric:
    """The force below which one load set's axial forces may be round-off, as a member's ends move alike."""
    xp, dimension = namespace(numbers, displacements), numbers.coordinates.shape[1]
    length = length_of(numbers.coordinates[ends[:, 1]] - numbers.coordinates[ends[:, 0]])
    gross = numbers.E * numbers.A / length * abs(displacements[:, :dimension]).max(1)[ends].max(1)
    return (
        16 * xp.finfo(displacements.dtype).eps * gross.max()
        + _NEGLIGIBLE * abs(reactions[:, :dimension]).max()
    )


def along_lines(numbers: Numbers, topology: Topology, weights: Numeric, mean: Numeric) -> Numeric:
    """(members, start and end): the straight line that stands for each member's axial force.

    It is the force itself under self-weight and full, uniform loads. Under others it has the right mean, and
    stays between the true end values, so that it never puts compression into a member that has none.
    """
    xp, everything = namespace(numbers, mean), whole_model(topology)
    applied = loading.span_loads(numbers, everything, weights) if topology.has_beams else None
    if applied is None:
        return constant(mean)
    length = length_of(chords(numbers, everything))
    along = loading.totals(applied._replace(loads=applied.loads.channels(slice(1))), length)
    first, last = (share[:, 0] for share in along.lever_rule(length[:, None]))
    lesser = xp.where(first * last > 0, xp.where(abs(first) < abs(last), first, last), 0.0)
    even = abs(first - last) <= _NEGLIGIBLE * abs(first)
    drop = xp.where(even, (first + last) / 2, lesser) * topology.is_beam
    return xp.stack([mean + drop, mean - drop], axis=1)


def constant(mean: Numeric) -> Numeric:
    """The lines of forces that do not vary."""
    return namespace(mean).stack([mean, mean], axis=1)


def without_noise(axial: Numeric, noise: Numeric) -> Numeric:
    """A force within the `noise` is taken as 0, but keeps its derivative."""
    xp = namespace(axial, noise)
    small = xp.where(abs(axial) <= noise + _NEGLIGIBLE * abs(axial).max(), axial, 0.0)
    return axial - (small if xp is np else jax.lax.stop_gradient(small))


def slack(carries: Numeric, axial: Numeric) -> Numeric:
    """(members,): the one-way bars that carry no force."""
    return (carries != 0) & (carries * axial[:, 0] <= 0)


def stability(numbers: Numbers, groups: tuple[Group, ...], carries: Numeric, axial: Numeric) -> Stability:
    """`axial` is (members, start and end)."""
    xp = namespace(numbers, axial)
    coefficients = for_buckling(numbers, groups, axial, None if carries is None else ~slack(carries, axial))
    strain = abs(axial.T / (numbers.E * numbers.A)).max()
    ceiling = _STRAIN / xp.where(strain > 0, strain, 1.0)

    shear, members = [xp.zeros(1)], [xp.zeros(1, int)]
    beams = [group for group in groups if not group.are_bars for _ in range(numbers.coordinates.shape[1] - 1)]
    planes = [strands for strands in coefficients.strands if strands.turn is not None]
    for group, plane in zip(beams, planes, strict=True):
        shears = (group.kinds == Kind.TIMOSHENKO) | (group.kinds == Kind.REDDY)
        shear.append(xp.where(shears, xp.maximum(*plane.driving.values()) / plane.elastic["shear"], 0.0))
        members.append(group.pick(xp.arange(len(axial))))
    shear, members = xp.concatenate(shear), xp.concatenate(members)
    reached = shear.max() * ceiling > 1
    limit = xp.where(reached, 1 / xp.where(reached, shear.max(), 1.0), np.inf)
    ceiling = xp.minimum(ceiling, limit * (1 - 1e-7))
    return Stability(coefficients, ceiling, limit, members[shear.argmax()])
