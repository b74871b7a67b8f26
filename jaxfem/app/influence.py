"""Each member's influence on one displacement, from a program that serves every node and every drawing.

`jf.sensitivity` gives the same numbers, but compiles again for each topology and each displacement.
"""

import dataclasses
from collections.abc import Callable
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from jaxfem.analysis.solve import kernel_of
from jaxfem.assembly.layout import Layout, plan_of
from jaxfem.linalg.interface import Solver
from jaxfem.model.model import Model, Numbers
from jaxfem.model.sections import PROPERTIES
from jaxfem.results.solution import Solution


def influence(model: Model, node: int, direction: int) -> tuple[float, np.ndarray]:
    """A displacement in the first load set, and its change per relative growth of each member's section."""
    plan, pick = plan_of(model.topology), np.zeros(model.fixed.shape)
    pick[node, direction] = 1
    value, slopes = _slopes(kernel_of(model), model.numbers, plan.layout(model), plan.solver("auto"), pick)
    return float(value), np.asarray(slopes)


@partial(jax.jit, static_argnums=0)
def _slopes(
    kernel: Callable[..., Solution], numbers: Numbers, layout: Layout, solver: Solver, pick: jax.Array
) -> tuple[jax.Array, jax.Array]:
    def displacement(growth: jax.Array) -> jax.Array:
        stated = {name: value for name in PROPERTIES if (value := getattr(numbers, name)) is not None}
        grown = dataclasses.replace(numbers, **{name: growth * value for name, value in stated.items()})
        return jnp.vdot(kernel(grown, layout, solver).displacements[0], pick)

    return jax.value_and_grad(displacement)(jnp.ones_like(numbers.A))
