"""Whole analyses through the solvers that stay on the device."""

import re

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxfem as jf
from tests.structures import assert_close

ON_DEVICE = ["multifrontal", "cg"]
HEIGHT, EI, PUSH = 6.0, 4e3, 2.0
CRITICAL = np.pi**2 * EI / (2 * HEIGHT) ** 2


def column(pieces=4):
    points, joints = np.c_[np.zeros(pieces + 1), np.linspace(0, HEIGHT, pieces + 1)], np.arange(pieces + 1)
    fixed = np.outer(joints == 0, [1, 1, 1])
    return jf.frame(points, np.c_[joints[:-1], joints[1:]], E=EI, A=100.0, Iz=1.0, fixed=fixed)


def sway(solver, analysis):
    """The tip's sway under a weight, and its derivative."""
    model = column()

    def function(weight):
        loads = jnp.zeros((5, 3)).at[-1, :2].set(jnp.array([PUSH, -weight]))
        result = jf.solve(model.replace(loads=loads), analysis=analysis, solver=solver)
        return result.displacements[0, -1, 0], result.status[0]

    return jax.jit(jax.value_and_grad(function, has_aux=True))


@pytest.mark.parametrize("solver", ["multifrontal", pytest.param("cg", marks=pytest.mark.slow)])
def test_p_delta_and_its_gradient_match_the_closed_form_and_buckling_is_refused(solver):
    def exact(weight):
        k = np.sqrt(weight / EI)
        return PUSH * (np.tan(k * HEIGHT) - k * HEIGHT) / (weight * k)

    function = sway(solver, "p_delta")
    for weight in (0.3 * CRITICAL, 0.95 * CRITICAL):
        (value, _), slope = function(weight)
        # The derivative of the closed form, by a complex step.
        assert_close(value, exact(weight))
        assert_close(slope, exact(weight + 1e-20j).imag / 1e-20)
    (value, status), _ = function(1.01 * CRITICAL)
    assert np.isnan(value)
    assert status == jf.Status.BUCKLED


@pytest.mark.parametrize("solver", ON_DEVICE)
def test_a_hidden_mechanism_fails_alone_in_a_batch_of_gradients(solver):
    """A determinate truss is a mechanism without any one bar. Its gradient is -N²L/(E·A²), from statics."""
    bridge = jf.generators.pratt(30, span=60)
    turn = np.array([[np.cos(0.3), np.sin(0.3)], [-np.sin(0.3), np.cos(0.3)]])
    model = bridge.replace(coordinates=np.asarray(bridge.coordinates) @ turn)
    along = np.diff(np.asarray(model.coordinates)[model.connectivity], axis=1)[:, 0] / model.lengths[:, None]
    statics = np.zeros((*model.fixed.shape, len(along)))
    for end, sign in ((0, -1), (1, 1)):
        statics[model.connectivity[:, end], :, np.arange(len(along))] = sign * along
    forces = np.linalg.solve(statics[~model.fixed], np.asarray(model.loads)[0][~model.fixed])

    def compliance(areas):
        result = jf.solve(model.replace(A=areas), solver=solver)
        return (result.displacements * model.loads).sum(), result.status[0]

    areas = np.full((2, len(along)), 1e-3)
    areas[1, -1] = 1e-30
    (value, status), gradient = jax.jit(jax.vmap(jax.value_and_grad(compliance, has_aux=True)))(areas)
    assert status.tolist() == [jf.Status.OK, jf.Status.MECHANISM]
    assert np.isnan(value[1])
    assert_close(gradient[0], -(forces**2) * model.lengths / (2e11 * 1e-6))


def test_cg_says_when_it_does_not_converge_on_a_sound_structure():
    tower = jf.generators.tower(60, height=120)
    areas = 10 ** np.random.default_rng(0).uniform(-10, 0, len(tower.members))
    model = tower.replace(A=areas)
    assert jf.solve(model, solver="sparse").ok.all()
    with pytest.raises(jf.AnalysisError, match=r"did not converge.*no mechanism.*'sparse'"):
        jf.solve(model, solver="cg")


def custom_calls(program):
    return set(re.findall(r"custom_call @(\w+)", program))


@pytest.mark.parametrize(
    ("solver", "analysis"), [("dense", "linear"), ("multifrontal", "p_delta"), ("cg", "linear")]
)
def test_solve_and_gradient_lower_for_cuda_without_a_host_callback(solver, analysis):
    exported = jax.export.export(sway(solver, analysis), platforms=["cuda"])(1.0)
    assert custom_calls(exported.mlir_module()) <= {"cusolver_potrf_ffi"}


def test_the_same_search_finds_the_callback_of_sparse():
    assert any("callback" in name for name in custom_calls(sway("sparse", "linear").lower(1.0).as_text()))
