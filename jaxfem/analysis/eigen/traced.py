"""The host's eigenpairs as a JAX function of the coefficients.

Values have exact first and second derivatives, and shapes exact first ones. Any higher derivative is NaN.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxfem.analysis.eigen.matrices import Unsolved
from jaxfem.analysis.eigen.perturbation import Perturbation
from jaxfem.analysis.eigen.refinement import Problem
from jaxfem.analysis.eigen.spectrum import Observed, Spectrum
from jaxfem.arrays import Numeric
from jaxfem.assembly.pencil import Outline
from jaxfem.results.status import Status

_KEPT = 2  # solved problems, which a Hessian asks about once for each direction
_kept: OrderedDict[tuple[Any, ...], Perturbation] = OrderedDict()
_keeping = threading.Lock()


class Answer(NamedTuple):
    """A failed problem has finite values here, so that it cannot spoil the derivatives of another."""

    values: Numeric  # (modes,), inf where there is no such mode
    observed: Numeric  # (modes, Observed.size)
    repeated: Numeric  # (modes,), 1 or 0
    status: Numeric  # as a float, like all that passes through a derivative rule


def eigenpairs(outline: Outline, wanted: int, flat: jax.Array, idle: Numeric, ceiling: Numeric) -> Answer:
    answer = _answer((outline, wanted), flat, jax.lax.stop_gradient((idle, jnp.asarray(ceiling, flat.dtype))))
    return answer._replace(observed=without_derivative(answer.observed, answer.repeated[:, None] > 0))


def without_derivative(values: jax.Array, where: Numeric) -> jax.Array:
    """The values, with NaN for any derivative that involves those `where`. Other derivatives are unharmed."""
    fixed = jax.lax.stop_gradient(values)
    change = jnp.where(jnp.isfinite(fixed), values - fixed, 0.0)
    return fixed + _linear(lambda part: jnp.where(where & (part != 0), jnp.nan, part), change)


def withheld(values: jax.Array, status: jax.Array) -> jax.Array:
    """NaN in the values and their derivatives, unless the status is OK."""
    failed = status != Status.OK
    return without_derivative(jnp.where(failed & jnp.isinf(values), 0.0, values), failed) + jnp.where(
        failed, jnp.nan, 0.0
    )


def _linear(symmetric: Callable[[jax.Array], jax.Array], vector: jax.Array) -> jax.Array:
    """Apply a symmetric operator that JAX could not transpose, by posing it as a linear solve."""
    return jax.lax.custom_linear_solve(
        lambda part: part, vector, lambda _, part: symmetric(part), symmetric=True
    )


Static = tuple[Outline, int]


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _answer(static: Static, flat: jax.Array, rest: Any) -> Answer:
    return _call(static, flat, rest, gradients=False)[0]


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _with_gradients(static: Static, flat: jax.Array, rest: Any) -> tuple[Answer, jax.Array]:
    return _call(static, flat, rest, gradients=True)


@_answer.defjvp
def _answer_jvp(static: Static, primals: Any, tangents: Any) -> tuple[Answer, Answer]:
    flat, rest = primals
    answer, gradients = _with_gradients(static, flat, rest)
    return answer, _changes(static, flat, rest, answer, gradients, tangents[0])[0]


@_with_gradients.defjvp
def _with_gradients_jvp(static: Static, primals: Any, tangents: Any) -> tuple[Any, Any]:
    flat, rest = primals
    answer, gradients = _with_gradients(static, flat, rest)
    return (answer, gradients), _changes(static, flat, rest, answer, gradients, tangents[0])


def _changes(
    static: Static, flat: jax.Array, rest: Any, answer: Answer, gradients: jax.Array, change: jax.Array
) -> tuple[Answer, jax.Array]:
    directions = jnp.pad(jnp.broadcast_to(change, gradients.shape), ((0, 0), (0, answer.observed.shape[1])))
    shape, fixed = jax.ShapeDtypeStruct(directions.shape, flat.dtype), jax.lax.stop_gradient((flat, rest))
    on_host = partial(_hessians_times, static)
    products = _linear(
        lambda rows: jax.pure_callback(on_host, shape, *fixed, rows, vmap_method="sequential"), directions
    )
    # The Hessian changes with the coefficients too. This factor of 1 says so with a NaN.
    products *= 1 + without_derivative(flat - fixed[0], True).sum()
    d_gradients, d_observed = jnp.split(products, [len(flat)], axis=1)
    still = jnp.zeros_like(answer.repeated), jnp.zeros_like(answer.status)
    return Answer(gradients @ change, d_observed / 2, *still), d_gradients


def _call(static: Static, flat: jax.Array, rest: Any, gradients: bool) -> tuple[Answer, jax.Array]:
    outline, wanted = static
    sizes = (wanted,), (wanted, Observed.size(outline)), (wanted,), (), (wanted, len(flat) * gradients)
    dtype = flat.dtype

    def on_host(flat: np.ndarray, rest: Any) -> list[np.ndarray]:
        try:
            solved = _solved(static, flat, rest)
        except Unsolved as failure:
            parts = 1.0, 0.0, 0.0, failure.status, 0.0
        else:
            spectrum = solved.spectrum
            parts = spectrum.values, spectrum.observed, spectrum.repeated, Status.OK
            parts += (solved.gradients() if gradients else 0.0,)
        return [
            np.broadcast_to(np.asarray(part, dtype), size) for part, size in zip(parts, sizes, strict=True)
        ]

    shapes = [jax.ShapeDtypeStruct(size, dtype) for size in sizes]
    *answer, slopes = jax.pure_callback(on_host, shapes, flat, rest, vmap_method="sequential")
    return Answer(*answer), slopes


def _hessians_times(static: Static, flat: np.ndarray, rest: Any, directions: np.ndarray) -> np.ndarray:
    directions = np.asarray(directions)
    if not directions.any():
        return directions
    try:
        solved = _solved(static, flat, rest)
    except Unsolved:
        return np.zeros_like(directions)
    try:
        return solved.hessians_times(directions.astype(float)).astype(directions.dtype)
    except Unsolved:
        return np.full_like(directions, np.nan)


def _solved(static: Static, flat: np.ndarray, rest: Any) -> Perturbation:
    flat, ceiling = np.array(flat, float), np.array(rest[1], float)
    idle = None if rest[0] is None else np.array(rest[0], float)
    key = (
        *static,
        *(part is None or hashlib.sha256(part.tobytes()).digest() for part in (flat, idle, ceiling)),
    )
    with _keeping:
        solved = _kept.get(key)
    if solved is None:
        solved = Perturbation(Spectrum(Problem(*static, flat, idle, float(ceiling))))
        with _keeping:
            _kept[key] = solved
            while len(_kept) > _KEPT:
                _kept.popitem(last=False)
    return solved
