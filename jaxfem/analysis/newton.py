"""Newton's method with load cut-back, and the derivative of its answer."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax.core import eval_jaxpr

from jaxfem.analysis.derivative_rules import pushed, with_rule
from jaxfem.analysis.krylov import gmres
from jaxfem.linalg.interface import Operator
from jaxfem.linalg.system import Factored
from jaxfem.results.solution import History

_TOLERANCE = 1e-8  # on the last correction, which is still applied and leaves about its square
_NEAR, _ROUND_OFF = 1e-6, 1e-14  # a correction this small is also the last, if it leaves only this
_PER_STEP, _MOST, _RECORDED = 12, 400, 60
_SMALLEST_STEP = 1e-3


class Tangent(NamedTuple):
    """The equations at one trial state."""

    residual: jax.Array
    jacobian: Operator
    factored: Factored  # of the symmetric part; not sound where the state is unstable
    energy: jax.Array  # what a correction's energy is measured against


class Search(NamedTuple):
    """The state of the iteration. It has succeeded when `reached` is 1."""

    unknowns: jax.Array  # the last equilibrium
    reached: jax.Array  # its load factor
    trial: jax.Array
    target: jax.Array
    factored: Factored
    iterations: jax.Array
    within_step: jax.Array
    error: jax.Array
    history: History
    unstable_at_first: jax.Array


def search(
    tangent: Callable[[jax.Array, jax.Array], Tangent],
    first_order: jax.Array,
    factored: Factored,
    scale: jax.Array,
) -> Search:
    """Find the equilibrium under the full load, starting from the first-order one.

    `tangent` takes the unknowns and the load factor. A step is halved when a trial state is unstable or the
    corrections stop shrinking, which keeps the search on the branch that starts at no load.
    """
    tolerance = max(_TOLERANCE, jnp.finfo(scale.dtype).eps ** 0.5 / 2)

    def unfinished(state: Search) -> jax.Array:
        step = state.target - state.reached
        room = (step >= _SMALLEST_STEP) | ((state.target == 1) & (step > 0))
        return room & (state.iterations < _MOST) & ~state.unstable_at_first

    def iterate(state: Search) -> Search:
        at = tangent(state.trial, state.target)
        stable = at.factored.sound
        correction = gmres(at.jacobian, jnp.where(stable, -at.residual, 0.0), at.factored, scale, 1e-10)
        work = jnp.abs(jnp.sum(correction * at.residual))
        error = jnp.where(stable, jnp.sqrt(work / jnp.where(work == 0, 1.0, at.energy)), jnp.inf)
        left = error * (error / state.error) ** 2  # by the quadratic rate that the last two corrections show
        converged = (error <= tolerance) | ((state.within_step > 0) & (error <= _NEAR) & (left <= _ROUND_OFF))
        failed = ~converged & (~(error < state.error) | (state.within_step >= _PER_STEP))
        step = state.target - state.reached
        unknowns = jnp.where(converged, state.trial + correction, state.unknowns)
        reached = jnp.where(converged, state.target, state.reached)
        target = jnp.where(
            converged, jnp.minimum(1, reached + step), jnp.where(failed, reached + step / 2, state.target)
        )
        restart = converged | failed
        entries = zip(state.history, (state.target, error), strict=True)
        return Search(
            unknowns,
            reached,
            jnp.where(restart, unknowns + (target - reached) * first_order, state.trial + correction),
            target,
            at.factored,
            state.iterations + 1,
            jnp.where(restart, 0, state.within_step + 1),
            jnp.where(restart, jnp.inf, error),
            History(*(record.at[state.iterations].set(value, mode="drop") for record, value in entries)),
            (state.iterations == 0) & ~stable,
        )

    zero, one, count, blank = jnp.zeros(()), jnp.ones(()), jnp.int32(0), jnp.full(_RECORDED, jnp.nan, float)
    history = History(blank, blank)
    start = Search(
        0 * first_order, zero, first_order, one, factored, count, count, zero + jnp.inf, history, zero > 0
    )
    # The solver's index arrays stay outside the loop's state, so that vmap does not copy them.
    without = lambda state: state._replace(factored=state.factored._replace(solver=None))  # noqa: E731
    end = jax.lax.while_loop(unfinished, lambda state: without(iterate(state)), without(start))
    return end._replace(factored=end.factored._replace(solver=factored.solver))


def implicit(residual: Operator, root: jax.Array, factored: Factored, scale: jax.Array) -> jax.Array:
    """`root`, with the derivatives of every order that residual(root) = 0 implies.

    Only `residual` may carry derivatives. `factored` preconditions its Jacobian, so no new factor is needed.
    """
    traced = jax.make_jaxpr(residual)(root)

    def equations(inputs: list[jax.Array], unknowns: jax.Array) -> jax.Array:
        return eval_jaxpr(traced.jaxpr, inputs, unknowns)[0]

    def derivative(root: jax.Array, arguments: tuple[Any, ...], tangents: tuple[Any, ...]) -> jax.Array:
        inputs, factored, scale = arguments[0], *jax.lax.stop_gradient(arguments[1:])

        def solve(jacobian: Operator, right_side: jax.Array) -> jax.Array:
            return gmres(jacobian, jnp.where(scale > 0, right_side, 0.0), factored, scale, 1e-13)

        change = pushed(lambda inputs: equations(inputs, root), (inputs,), tangents[:1])
        jacobian = jax.linearize(lambda unknowns: equations(inputs, unknowns), root)[1]
        return jax.lax.custom_linear_solve(jacobian, -change, solve, transpose_solve=solve)

    return with_rule(root, derivative, traced.consts, factored, scale)
