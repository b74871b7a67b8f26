import jax
import jax.numpy as jnp
import numpy as np
import pytest

from jaxfem.analysis.krylov import gmres
from jaxfem.linalg.dense import Dense
from jaxfem.linalg.interface import Factor, Pattern
from jaxfem.linalg.system import Factored


@jax.jit
def solved(matrix, right_side):
    """With the identity as the factor."""
    solver = Dense.plan(Pattern(np.zeros((0, 2), np.int32), np.ones((1, 3), bool), np.zeros((1, 3))))
    factored = Factored(solver, Factor(jnp.eye(3), True), True, 0)
    return gmres(lambda x: x @ matrix.T, right_side[None], factored, jnp.ones((1, 3)), 1e-13)[0]


@pytest.mark.parametrize("coupling", 10.0 ** np.arange(7))
def test_a_sway_that_changes_a_large_axial_force(coupling):
    matrix = np.eye(3) + coupling * np.outer([0, 1, 0], [0.7, 0, 0.3])
    assert np.asarray(solved(matrix, np.array([1.0, 0, 0]))) == pytest.approx(
        [1, -0.7 * coupling, 0], rel=1e-9, abs=1e-9
    )


def test_a_residual_that_stalls():
    assert np.asarray(solved(np.roll(np.eye(3), 1, axis=0), np.array([1.0, 0, 0]))) == pytest.approx(
        [0, 0, 1]
    )


def test_no_solution_gives_nan():
    assert np.isnan(solved(np.diag([1.0, 1, 0]), np.ones(3))).all()
