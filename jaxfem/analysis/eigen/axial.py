"""The axial forces that buckling multiplies, and the eigenproblem that they pose."""

import dataclasses
from typing import NamedTuple

import jax
import numpy as np

from jaxfem.arrays import Numeric, namespace
from jaxfem.assembly.groups import Group
from jaxfem.assembly.strands import Coefficients, for_buckling
from jaxfem.elements.axes import length_of
from jaxfem.model.model import Model, Numbers
from jaxfem.model.topology import Kind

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


def stability(
    numbers: Numbers, groups: tuple[Group, ...], carries: Numeric, axial: Numeric, noise: Numeric
) -> Stability:
    """A force within the `noise` is taken as 0, with its derivative. A one-way bar without force is slack."""
    xp = namespace(numbers, axial)
    fixed = (lambda value: value) if xp is np else jax.lax.stop_gradient
    axial = axial - fixed(xp.where(abs(axial) <= noise + _NEGLIGIBLE * abs(axial).max(), axial, 0.0))
    taut = None if carries is None else (carries == 0) | (carries * axial > 0)
    coefficients = for_buckling(numbers, groups, axial, taut)
    strain = abs(axial / (numbers.E * numbers.A)).max()
    ceiling = _STRAIN / xp.where(strain > 0, strain, 1.0)

    shear, members = [xp.zeros(1)], [xp.zeros(1, int)]
    beams = [group for group in groups if not group.are_bars for _ in range(numbers.coordinates.shape[1] - 1)]
    planes = [strands for strands in coefficients.strands if strands.turn is not None]
    for group, plane in zip(beams, planes, strict=True):
        shears = (group.kinds == Kind.TIMOSHENKO) | (group.kinds == Kind.REDDY)
        shear.append(xp.where(shears, plane.driving["slope"] / plane.elastic["shear"], 0.0))
        members.append(group.pick(xp.arange(len(axial))))
    shear, members = xp.concatenate(shear), xp.concatenate(members)
    reached = shear.max() * ceiling > 1
    limit = xp.where(reached, 1 / xp.where(reached, shear.max(), 1.0), np.inf)
    return Stability(coefficients, xp.minimum(ceiling, limit * (1 - 1e-7)), limit, members[shear.argmax()])
