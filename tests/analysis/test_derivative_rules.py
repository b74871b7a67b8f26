import jax
import jax.numpy as jnp
import numpy as np
import pytest

from jaxfem.analysis.derivative_rules import first_order_only, with_derivatives


def in_a_loop(function):
    return lambda a: jax.lax.map(lambda b: function(a * b) ** 2, jnp.array([1.0, 2.0])).sum()


def test_second_derivatives_survive_in_a_loop():
    total = in_a_loop(lambda x: with_derivatives(jnp.cbrt(jax.lax.stop_gradient(x)), jnp.cbrt, x))
    assert jax.hessian(total)(1.0) == pytest.approx(-2 / 9 * (1 + 2 ** (2 / 3)))


def test_a_second_derivative_that_is_not_known_is_nan():
    known, unknown = (in_a_loop(lambda x, flag=flag: first_order_only(x, jnp.bool_(flag))) for flag in (0, 1))
    assert jax.hessian(known)(1.0) == jax.grad(unknown)(1.0) == 10
    assert np.isnan(jax.hessian(unknown)(1.0))
