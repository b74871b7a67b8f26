"""Call a NumPy function from compiled code."""

from collections.abc import Callable, Sequence
from typing import Any

import jax
import numpy as np
from jax.experimental.buffer_callback import buffer_callback


def on_host(
    function: Callable[..., None], results: Sequence[jax.ShapeDtypeStruct], *arguments: jax.Array
) -> list[jax.Array]:
    """Run `function(outputs, *arguments)`, which fills the outputs and keeps no reference to any array.

    Each `vmap` adds a leading axis to every array, of length one where an argument is not mapped.
    """

    # `pure_callback` copies its arguments on XLA's own threads, and deadlocks when all of those are
    # waiting in callbacks. On a CPU we borrow the buffers instead.
    def borrowing(_: Any, outputs: Sequence[Any], *buffers: Any) -> None:
        function([np.asarray(output) for output in outputs], *map(np.asarray, buffers))

    def copying(*arrays: Any) -> list[np.ndarray]:
        batch = np.broadcast_shapes(*(array.shape[:-rank] for array, rank in zip(arrays, ranks, strict=True)))
        outputs = [np.empty(batch + result.shape, result.dtype) for result in results]
        function(outputs, *map(np.asarray, arrays))
        return outputs

    ranks = [argument.ndim for argument in arguments]
    return jax.lax.platform_dependent(
        *arguments,
        cpu=buffer_callback(borrowing, list(results), vmap_method="expand_dims"),
        default=lambda *arrays: jax.pure_callback(copying, list(results), *arrays, vmap_method="expand_dims"),
    )
