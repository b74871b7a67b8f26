"""Summing along a short axis, and repeating along one, in a form that XLA fuses with its neighbours.

On a CPU, XLA hands `sum` to a library, which takes most of an element's time when the axis has three entries.
Writing the sum out avoids that only until it is differentiated, as a slice transposes to a padding and a
broadcast to a `sum`. So these are two primitives, each the transpose of the other.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir


def summed(array: jax.Array, axis: int) -> jax.Array:
    """`axis` counts from the end, here and below, so that vmap's leading axes do not move it."""
    return _summed.bind(array, axis=axis)


def repeated(array: jax.Array, axis: int, count: int) -> jax.Array:
    """With a new axis of that length."""
    return _repeated.bind(array, axis=axis, count=count)


def _written_out(array: jax.Array, axis: int) -> jax.Array:
    terms = [jax.lax.index_in_dim(array, k, axis, keepdims=False) for k in range(array.shape[axis])]
    return sum(terms[1:], terms[0])


def _broadcast(array: jax.Array, axis: int, count: int) -> jax.Array:
    before = array.ndim + 1 + axis
    return jnp.broadcast_to(
        jnp.expand_dims(array, axis), (*array.shape[:before], count, *array.shape[before:])
    )


def _linear(name: str, function: Callable[..., jax.Array], transpose: Callable[..., Any]) -> Primitive:
    def batched(arrays: Any, axes: Any, **options: int) -> tuple[jax.Array, int]:
        return primitive.bind(jnp.moveaxis(arrays[0], axes[0], 0), **options), 0

    primitive = Primitive(name)
    primitive.def_impl(function)
    primitive.def_abstract_eval(
        lambda array, **options: jax.make_jaxpr(partial(function, **options))(array).out_avals[0]
    )
    mlir.register_lowering(primitive, mlir.lower_fun(function, multiple_results=False))
    ad.deflinear2(primitive, transpose)
    batching.primitive_batchers[primitive] = batched
    return primitive


_summed = _linear(
    "summed", _written_out, lambda back, array, axis: [repeated(back, axis, array.aval.shape[axis])]
)
_repeated = _linear("repeated", _broadcast, lambda back, _, axis, count: [summed(back, axis)])
