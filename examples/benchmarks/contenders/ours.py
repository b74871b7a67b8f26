"""jaxfem, through its public interface."""

import time
from collections.abc import Callable
from typing import Any

import jax
import numpy as np

import jaxfem as jf
from contenders import Analysis, Truss

_BATCH = 125


def _model(truss: Truss) -> Any:
    return jf.truss(
        truss.coordinates, truss.connectivity, E=truss.E, A=truss.A, fixed=truss.fixed, loads=truss.loads
    )


def build(truss: Truss, solver: str = "auto") -> Analysis:
    model = _model(truss)

    def compliance(areas: jax.Array) -> tuple[jax.Array, jax.Array]:
        displacements = jf.solve(model.replace(A=areas), solver=solver).displacements[0]
        return (displacements * truss.loads).sum(), displacements

    start = time.perf_counter()
    compiled = jax.jit(jax.value_and_grad(compliance, has_aux=True)).lower(truss.A).compile()
    preparation = time.perf_counter() - start

    def analyse(areas: np.ndarray) -> dict[str, Any]:
        (_, displacements), gradient = jax.device_get(compiled(areas))
        return {"displacements": displacements, "gradient": gradient, "preparation": preparation}

    return analyse


def build_sweep(truss: Truss) -> Callable[[np.ndarray], np.ndarray]:
    model = _model(truss)

    def displacements(areas: jax.Array) -> jax.Array:
        return jf.solve(model.replace(A=areas)).displacements[0]

    sweep = jax.jit(lambda designs: jax.lax.map(displacements, designs, batch_size=_BATCH))
    return lambda designs: np.asarray(sweep(designs))
