"""The derivatives of the state at which a search ended.

They come from the implicit function theorem, with each member held in its regime. A bar that has yielded and
then unloaded remembers its largest strain, so the equilibria at which that happened are differentiated too.
"""

from typing import Any

import jax
import jax.numpy as jnp

from jaxfem.analysis import newton
from jaxfem.analysis.derivative_rules import first_order_only
from jaxfem.analysis.linear import probe_scale
from jaxfem.analysis.nonlinear.correction import Point
from jaxfem.analysis.nonlinear.stepping import Unloadings
from jaxfem.analysis.nonlinear.tangent import buckling_strains, factorise, softened
from jaxfem.assembly.ramp import Ramp
from jaxfem.linalg.interface import Solver
from jaxfem.linalg.system import Factored


def replayed(
    ramp: Ramp, plastic: jax.Array, solver: Solver, point: Point, unloadings: Unloadings | None
) -> tuple[jax.Array, jax.Array]:
    """The unknowns at `point`, and the plastic strains that its bars last unloaded from."""
    if unloadings is None:
        return _equilibrium(ramp, plastic, solver, point), plastic
    room, count = len(unloadings.points.factor), unloadings.total

    def stage(
        state: tuple[jax.Array, jax.Array], index: jax.Array, point: Point
    ) -> tuple[jax.Array, jax.Array]:
        unknowns = _equilibrium(ramp, state[1], solver, point)
        strain = ramp.strains(unknowns, point.factor)
        # Most often another bar's yielding made this one unload, and the factor of that event moves too.
        shift, _ = threshold_shift(ramp, strain, state[1], point, 0.01)
        flowed = ramp.law.flowed(strain + shift * point.strain_rate, state[1], point.regime)
        return unknowns, jnp.where(index < room, first_order_only(flowed, index < room), state[1])

    def advance(state: tuple[jax.Array, jax.Array], numbered: tuple[jax.Array, Point]) -> tuple[Any, None]:
        used = (numbered[0] < count) | (numbered[0] == room)
        return jax.lax.cond(used, stage, lambda state, *_: state, state, *numbered), None

    # The rows that are not used hold a valid equilibrium, as vmap runs them all the same.
    used = jnp.arange(room + 1) < jnp.minimum(count, room)
    rows = jnp.where(used, jnp.arange(room + 1), room)
    points = jax.tree.map(
        lambda kept, end: jnp.concatenate([kept, end[None]])[rows], unloadings.points, point
    )
    state, _ = jax.lax.scan(advance, (point.unknowns, plastic), (jnp.arange(room + 1), points))
    return jax.tree.map(lambda part: part * jnp.where(count > room, jnp.nan, 1.0), state)


def threshold_shift(
    ramp: Ramp, strain: jax.Array, plastic: jax.Array, point: Point, window: float
) -> tuple[jax.Array, jax.Array]:
    """Zero, with the derivative of the factor at which the nearest member yields, goes slack or buckles.

    Also whether one does, within the relative `window` of the point's factor.
    """
    law, buckling = ramp.law, buckling_strains(ramp)
    bends = jnp.isfinite(buckling)
    applies = jnp.stack([law.can_flow(1), law.can_flow(-1), law.carries != 0, bends])

    def margins(strain: jax.Array) -> jax.Array:
        reserves = (law.reserve(strain, plastic, flow) for flow in (1, -1))
        return jnp.stack([*reserves, law.tautness(strain, plastic), strain + jnp.where(bends, buckling, 0.0)])

    margin, rate = jax.jvp(margins, (strain,), (point.strain_rate,))
    distance = jax.lax.stop_gradient(jnp.where(applies & (rate != 0), abs(margin / rate), jnp.inf))
    nearest, near = distance.argmin(), distance.min() <= window * point.factor
    return level_shift(margin.ravel()[nearest], jnp.where(near, rate.ravel()[nearest], jnp.inf)), near


def level_shift(level: jax.Array, rate: jax.Array) -> jax.Array:
    """Zero, with the derivative of the load factor that keeps `level` as it is. `rate` is its slope."""
    return (jax.lax.stop_gradient(level) - level) / jax.lax.stop_gradient(rate)


def factor_at(ramp: Ramp, plastic: jax.Array, solver: Solver, point: Point) -> Factored:
    ramp, plastic, point = jax.lax.stop_gradient((ramp, plastic, point))
    strain = ramp.strains(point.unknowns, point.factor)
    force = ramp.law.force(strain, plastic, point.regime)
    structure = ramp.stressed(point.factor, strain, force, softened(ramp, point.regime))
    return factorise(structure, ramp.displacement(point.unknowns, point.factor), solver)


def _equilibrium(ramp: Ramp, plastic: jax.Array, solver: Solver, point: Point) -> jax.Array:
    point = jax.lax.stop_gradient(point)
    return newton.implicit(
        lambda unknowns: ramp.residual(unknowns, point.factor, plastic, point.regime),
        point.unknowns,
        factor_at(ramp, plastic, solver, point),
        jax.lax.stop_gradient(probe_scale(ramp.unloaded)),
    )
