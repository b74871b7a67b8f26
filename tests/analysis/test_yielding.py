import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.optimize import linprog

import jaxfem as jf
from tests.analysis.nonlinear_models import EA, YIELD, bars, three_bars
from tests.structures import assert_close

approx = pytest.approx
ROOT2 = math.sqrt(2)
COLLAPSE = YIELD * (1 + ROOT2)
ELASTIC = np.array([0.5, 1, 0.5]) / (1 + 1 / ROOT2)  # the bars' forces under a unit load


def test_the_middle_bar_yields_and_the_others_take_the_rest():
    result = jf.solve(three_bars(220))
    assert_close(result.axial_forces[0], [120 / ROOT2, YIELD, 120 / ROOT2])
    assert result.regimes.tolist() == [[0, 1, 0]]
    assert_close(result.plastic_strains[0], [0, (120 * ROOT2 - YIELD) / EA, 0])


def test_a_cycle_leaves_the_closed_form_residual_forces():
    loaded = jf.solve(three_bars(220))
    unloaded = jf.solve(three_bars(0), after=loaded)
    assert_close(unloaded.axial_forces[0], np.array([120 / ROOT2, YIELD, 120 / ROOT2]) - 220 * ELASTIC)
    assert_close(unloaded.plastic_strains, loaded.plastic_strains)
    assert unloaded.displacement(0, "uy") == approx(-(120 * ROOT2 - 220 * ELASTIC[1]) / EA, rel=1e-9)
    # It has shaken down.
    assert_close(jf.solve(three_bars(220), after=unloaded).displacements, loaded.displacements)


def test_hardening_moves_the_elastic_range_without_widening_it():
    def sag(load, strength):
        """Past the middle bar's yield, and before the others'."""
        first = strength / ELASTIC[1]
        return (strength + (load - first) / (0.1 + 1 / ROOT2)) / EA

    loaded = jf.solve(three_bars(230, 0.1))
    assert loaded.displacement(0, "uy") == approx(-sag(230, YIELD), rel=1e-9)
    back = jf.solve(three_bars(-200, 0.1), after=loaded)
    assert back.displacement(0, "uy") == approx(sag(430, 2 * YIELD) - sag(230, YIELD), rel=1e-9)


@pytest.mark.parametrize("load", [COLLAPSE * 1.001, -500, 1e6])
def test_a_load_above_collapse_gives_the_collapse_factor(load):
    with pytest.raises(
        jf.AnalysisError, match=r"collapses at the load factor .*'0', '1', '2' at yield"
    ) as caught:
        jf.solve(three_bars(load))
    assert caught.value.result.status[0] == jf.Status.COLLAPSED
    assert caught.value.result.reached[0] == approx(COLLAPSE / abs(load), rel=1e-4)


def test_bars_that_yield_together_are_no_mechanism_while_another_holds():
    model = three_bars(300).replace(fy=[10.0, 1000, 10])
    assert_close(jf.solve(model).axial_forces[0], [10, 300 - 10 * ROOT2, 10])


def test_after_must_be_of_the_same_structure():
    loaded = jf.solve(three_bars(220))
    with pytest.raises(jf.InputError, match="another `A`"):
        jf.solve(three_bars(0).replace(A=2.0), after=loaded)
    with pytest.raises(jf.InputError, match="another structure"):
        jf.solve(three_bars(0, analysis="p_delta"), after=loaded)


@pytest.mark.slow
def test_the_gradient_of_a_residual_force():
    model = three_bars(220)

    def residual_force(fy):
        loaded = jf.solve(model.replace(fy=fy))
        return jf.solve(model.replace(fy=fy, loads=0.0), after=loaded).axial_forces[0, 0]

    assert jax.jacfwd(residual_force)(YIELD) == approx(-1 / ROOT2, rel=1e-8)


def fan(seed):
    """Two joints on nine bars of mixed strengths. As some yield, others that had yielded unload."""
    rng = np.random.default_rng(seed)
    points = np.r_[[[0, 0], [1, 0]], rng.uniform(-2, 3, (4, 2))]
    members = [(0, 1), *((joint, support) for joint in (0, 1) for support in range(2, 6))]
    loads = {joint: dict(zip(("fx", "fy"), rng.normal(size=2) * 100, strict=True)) for joint in (0, 1)}
    model = bars(
        points.tolist(),
        members,
        dict.fromkeys(range(2, 6), "ux uy"),
        loads,
        material={"fy": 1, "hardening": 0},
    )
    return model.replace(fy=10 ** rng.uniform(1, 2.5, 9))


def statics(model):
    """The matrix from the bars' forces to the loads on the two joints, and those loads."""
    cosines = (
        np.diff(np.asarray(model.coordinates)[model.connectivity], axis=1)[:, 0] / model.lengths[:, None]
    )
    matrix = np.zeros((6, 2, 9))
    for bar, (start, end) in enumerate(model.connectivity):
        matrix[start, :, bar], matrix[end, :, bar] = -cosines[bar], cosines[bar]
    return matrix[:2].reshape(4, 9), np.asarray(model.loads)[0, :2].ravel()


def lower_bound_theorem(model):
    matrix, loads = statics(model)
    bounds = [*((-fy, fy) for fy in np.asarray(model.fy)), (0, None)]
    return -linprog(-np.eye(10)[9], A_eq=np.c_[matrix, -loads], b_eq=np.zeros(4), bounds=bounds).fun


def event_by_event(model):
    """The displacements of the two joints, and whether a yielding bar unloaded on the way."""
    (matrix, loads), fy, stiffness = (
        statics(model),
        np.asarray(model.fy),
        EA * np.asarray(model.A) / model.lengths,
    )
    strength, force, moved, left, unloaded = fy * np.asarray(model.A), np.zeros(9), np.zeros(4), 1.0, False
    while left > 0:
        full = abs(force) > strength * (1 - 1e-10)
        for choice in np.ndindex(*(2,) * full.sum()):
            flows = full.copy()
            flows[full] = choice
            tangent = matrix * stiffness * ~flows @ matrix.T
            if np.linalg.cond(tangent) < 1e10:
                strain = np.linalg.solve(tangent, loads) @ matrix
                if ((strain * force > 0) == flows)[full].all():
                    break
        rate = np.where(flows, 1e-300, stiffness * strain)
        step = min(left, ((np.sign(rate) * strength - force) / rate)[~flows].min())
        force, moved, left = force + step * rate, moved + step * np.linalg.solve(tangent, loads), left - step
        unloaded |= (full & ~flows).any()
    return moved, unloaded


def near_collapse(seed):
    model = fan(seed)
    return model.replace(loads=0.995 * lower_bound_theorem(model) * model.loads)


def test_local_unloading_matches_an_event_by_event_analysis():
    unloadings = 0
    for model in map(near_collapse, range(40)):
        expected, unloaded = event_by_event(model)
        assert_close(jf.solve(model).displacements[0, :2].ravel(), expected, 1e-6)
        unloadings += unloaded
    assert unloadings >= 3


def test_gradients_remember_where_bars_unloaded():
    @jax.jit
    def gradient(model):
        return jax.grad(lambda A: jf.solve(model.replace(A=A)).displacements[0, :2].sum())(model.A)

    for model in (model for model in map(near_collapse, range(40)) if event_by_event(model)[1]):
        nudged = [
            [event_by_event(model.replace(A=1 + way * step))[0].sum() for way in (1, -1)]
            for step in 1e-7 * np.eye(9)
        ]
        assert_close(gradient(model), np.subtract(*np.transpose(nudged)) / 2e-7, 1e-5)


def test_collapse_loads_match_the_lower_bound_theorem():
    for model in map(fan, range(10)):
        expected = lower_bound_theorem(model)
        assert jf.limit_load(model)[0] == approx(expected, rel=1e-7)
        watched = jf.solve(model.replace(loads=0.9999 * expected * model.loads)).displacements[0, :2]
        node, way = np.unravel_index(abs(watched).argmax(), (2, 2))
        path = jf.trace(
            model, (int(node), model.directions[way], 3 * float(watched[node, way])), steps=2, max_steps=8
        )
        assert [point.factor for point in path.path().limit_points] == approx([expected], rel=1e-7)


@pytest.mark.slow
def test_the_gradient_of_the_collapse_load():
    model = three_bars(1.0)
    gradient = jax.jacfwd(lambda A: jf.limit_load(model.replace(A=A))[0])(jnp.ones(3))
    assert_close(gradient, YIELD * np.array([1 / ROOT2, 1, 1 / ROOT2]), 1e-6)
    assert jf.limit_load(three_bars(1.0, hardening=0.1))[0] == np.inf
