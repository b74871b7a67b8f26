import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import jaxfem as jf
from jaxfem.linalg import host
from tests.structures import assert_close, random_truss, two_bars

SOLVERS = ["dense", "sparse"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_derivatives_of_the_closed_form(solver):
    model = two_bars()

    def solved(p):
        points = jnp.array([[0, 0], [4, p[2]], [8, 0]])
        changed = model.replace(A=p[0], E=p[1], coordinates=points, loads=model.loads * p[3] / 60)
        return jf.solve(changed, solver=solver).displacements[0, 1, 1]

    def exact(p):
        return -p[3] * (16 + p[2] ** 2) ** 1.5 / (2 * p[0] * p[1] * p[2] ** 2)

    def derivatives(f):
        return jax.jit(jax.vmap(lambda p: (jax.jvp(f, (p,), (p,)), jax.grad(f)(p), jax.hessian(f)(p))))

    points = jnp.array([[1e-3, 2e8, 3.0, 60.0], [2e-3, 7e7, 1.0, -5.0]])
    for found, expected in zip(
        *(jax.tree.leaves(derivatives(f)(points)) for f in (solved, exact)), strict=True
    ):
        np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-17)


@pytest.mark.parametrize("solver", SOLVERS)
def test_taylor_remainders_fall_at_second_order(solver):
    model, rng = jf.truss(**random_truss(1)), np.random.default_rng(0)

    def objective(changed):
        result = jf.solve(changed, solver=solver)
        return jnp.sum(result.stresses**2) + result.reactions[0, 0, 1] + result.displacements.sum()

    function = jax.jit(jax.value_and_grad(objective))
    value, gradient = function(model)
    step = jax.tree.map(lambda leaf: leaf * rng.normal(size=leaf.shape), model)
    slope = sum(np.vdot(a, b) for a, b in zip(jax.tree.leaves(gradient), jax.tree.leaves(step), strict=True))
    remainders = [
        function(jax.tree.map(lambda leaf, change, h=h: leaf + h * change, model, step))[0]
        - value
        - h * slope
        for h in (1e-4, 1e-5)
    ]
    assert remainders[0] / remainders[1] == pytest.approx(100, rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_turning_and_renumbering_change_nothing_and_work_is_reciprocal(seed):
    given, rng = random_truss(seed), np.random.default_rng(seed)
    result = jf.solve(jf.truss(**given))
    turn, nodes, members = Rotation.random(rng=rng).as_matrix(), rng.permutation(9), rng.permutation(20)
    other = jf.truss(
        given["coordinates"][nodes] @ turn.T + 100,
        np.argsort(nodes)[given["connectivity"][members, ::-1]],
        E=given["E"][members],
        A=given["A"][members],
        fixed=given["fixed"][nodes],
        loads=given["loads"][:, nodes] @ turn.T,
    )
    turned, moved = jf.solve(other), np.asarray(result.displacements)
    assert_close(turned.displacements, moved[:, nodes] @ turn.T)
    assert_close(turned.reactions, np.asarray(result.reactions)[:, nodes] @ turn.T)
    assert_close(turned.axial_forces, np.asarray(result.axial_forces)[:, members])
    assert np.vdot(given["loads"][0], moved[1]) == pytest.approx(
        np.vdot(given["loads"][1], moved[0]), rel=1e-9
    )
    assert max(result.residual) < 1e-11


def test_new_values_cost_one_factorisation_and_no_compilation(caplog):
    model = jf.truss(**random_truss(2))

    def sag(A):
        return jf.solve(model.replace(A=A), solver="sparse").displacements[:, 8, 2].sum()

    gradient, areas = jax.jit(jax.value_and_grad(sag)), np.asarray(model.A)
    jax.block_until_ready((gradient(areas), sag(areas)))
    before = host.counts.copy()
    with jax.log_compiles():
        for factor in (2, 3, 4):
            jax.block_until_ready((gradient(areas * factor), sag(areas / factor)))
    assert host.counts["factorisations"] - before["factorisations"] == 6
    assert host.counts["analyses"] == before["analyses"]
    assert "Compiling" not in caplog.text


def test_the_benchmark_roof_sags_as_in_opensees():
    result = jf.solve(jf.generators.roof(35))
    assert np.asarray(result.displacements)[0, :, 2].min() == pytest.approx(-1.652483e-2, abs=1e-8)


def test_bridges_carry_their_midspan_moment_in_the_chords():
    # Five loads of 1e4 at 4 m centres: 160e3 a panel from midspan, and 180e3 at it.
    assert np.min(jf.solve(jf.generators.pratt(6)).axial_forces) == pytest.approx(-180e3 / 3)
    assert np.max(jf.solve(jf.generators.warren(6)).axial_forces) == pytest.approx(170e3 / 3)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("angle", [0.0, 0.3, 1.1, np.pi / 2, np.pi])
def test_a_joint_between_collinear_bars_is_a_mechanism_at_any_angle(solver, angle):
    along = np.array([np.cos(angle), np.sin(angle)])
    points = np.outer([0, 1.1, 3], along) + np.array([[0, 0], [0, 1e-17], [0, 0]])
    model = two_bars().replace(coordinates=points, loads=np.outer([0, 1, 0], along))
    with pytest.raises(jf.AnalysisError, match=r"mechanism.*node '1' \(u") as caught:
        jf.solve(model, solver=solver)
    assert caught.value.motion[1] @ along == pytest.approx(0, abs=1e-9)


def test_a_hidden_mechanism_is_found_in_a_large_truss():
    bridge = jf.generators.pratt(400, span=800)
    points = np.asarray(bridge.coordinates) @ Rotation.from_euler("z", 0.3).as_matrix()[:2, :2]
    model = jf.truss(points, bridge.connectivity[:-1], E=2e11, A=1e-3, fixed=bridge.fixed)
    with pytest.raises(jf.AnalysisError, match="mechanism"):
        jf.solve(model)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_failure_under_vmap_spoils_only_its_own_entry(solver):
    model = two_bars()

    def sag(rise, A):
        result = jf.solve(model.replace(coordinates=model.coordinates.at[1, 1].set(rise), A=A), solver=solver)
        return result.displacements[0, 1, 1], result.status[0]

    batch = jax.jit(jax.vmap(jax.value_and_grad(sag, 1, has_aux=True)))
    (value, status), slope = batch(np.array([3.0, 0, 3]), np.array([1e-3, 1e-3, -1e-3]))
    assert status.tolist() == [jf.Status.OK, jf.Status.MECHANISM, jf.Status.INVALID]
    assert (value[0], slope[0]) == pytest.approx((-1 / 480, 1000 / 480))
    assert np.isnan(np.array([value, slope])[:, 1:]).all()


def test_a_plain_gradient_raises_like_a_plain_solve():
    model = two_bars(rise=0.0)
    with pytest.raises(jf.AnalysisError, match="mechanism"):
        jax.grad(lambda A: jf.solve(model.replace(A=A)).displacements.sum())(model.A)


def test_a_hanging_bar_carries_its_weight_and_expands():
    model = (
        jf.Builder()
        .material("m", E=1e4, density=2.0, alpha=1e-3)
        .section("s", A=0.5)
        .node("top", 0, 10)
        .node("tip", 0, 0)
        .member("bar", "top", "tip", material="m", section="s", type="bar")
        .support("top", ["ux", "uy"])
        .support("tip", ["ux"])
        .gravity(gy=-10)
        .member_load("bar", "temperature", value=20)
        .build()
    )
    result = jf.solve(model)
    assert result.displacement("tip", "uy") == pytest.approx(-20 * 100 / 2e4 - 0.2)
    assert result.end_forces["N"][0, 0] == pytest.approx([100, 0], abs=1e-10)
    assert result.at("bar", 5)["dx"] == pytest.approx(0.075 + 0.1)
