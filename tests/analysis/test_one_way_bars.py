import jax
import numpy as np
import pytest
from scipy.optimize import brentq

import jaxfem as jf
from tests.analysis.nonlinear_models import EA, bars, braced_bay
from tests.structures import assert_close, random_frame

approx = pytest.approx
ANALYSES = ["linear", "p_delta", "large_displacement"]


@pytest.mark.parametrize("sideways", [30, -30, 0.01])
def test_one_diagonal_takes_the_wind_although_gravity_slackens_both(sideways):
    result = jf.solve(braced_bay(sideways, 500))
    assert_close(result.axial_forces[0, 3:], np.maximum([sideways, -sideways], 0) * 5 / 4, 1e-8)
    assert result.regimes[0, 3:].tolist() == ([0, 2] if sideways > 0 else [2, 0])


@pytest.mark.parametrize("analysis", ANALYSES[1:])
@pytest.mark.parametrize("sideways", [30, 0.01])
def test_sway_adds_to_the_force_in_the_taut_diagonal(analysis, sideways):
    result = jf.solve(braced_bay(sideways, 500, analysis))

    # The leaning columns push sideways by 2·P·Δ/h, and the gap that their shortening opens is part of Δ.
    def sway(force):
        return force * 5 / EA * 5 / 4 + (500 + force * 3 / 5) * 3 / EA * 3 / 4

    expected = brentq(lambda force: force * 4 / 5 - sideways - 1000 * sway(force) / 3, 0, 1e3)
    assert result.axial_forces[0, 3] == approx(expected, rel=0.01)
    assert result.axial_forces[0, 4] == 0
    table = result.table("equilibrium")
    assert abs(table["mz"][table["part"] == "sum"]) < 1e-7


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_mechanism_that_slack_bars_leave_is_named(analysis):
    with pytest.raises(
        jf.AnalysisError, match=r"mechanism with bars '3', '4' slack.*node '[12]' \(ux\)"
    ) as caught:
        jf.solve(braced_bay(0, 500, analysis))
    assert caught.value.motion[1, 0] == approx(caught.value.motion[2, 0])


@pytest.mark.slow
def test_a_prop_lifts_off_and_each_load_set_is_solved_whole():
    tables = {
        "materials": [{"id": "m", "E": 1000.0}],
        "sections": [{"id": "s", "A": 1.0, "Iz": 1.0}],
        "defaults": {"material": "m", "section": "s"},
        "nodes": [
            {"id": "wall", "x": 0, "y": 0},
            {"id": "tip", "x": 2, "y": 0},
            {"id": "foot", "x": 2, "y": -1},
        ],
        "members": [
            {"id": "beam", "start": "wall", "end": "tip"},
            {"id": "prop", "start": "foot", "end": "tip", "type": "bar", "carries": "compression"},
        ],
        "supports": [{"node": "wall", "fixed": ["ux", "uy", "rz"]}, {"node": "foot", "fixed": ["ux", "uy"]}],
        "member_loads": [
            {"member": "beam", "type": "distributed", "direction": "y", "value": -8, "case": "dead"}
        ],
        "nodal_loads": [{"node": "tip", "fy": 9, "case": "wind"}],
        "combinations": [{"id": "both", "factors": {"dead": 1, "wind": 1}}],
    }
    result = jf.solve(jf.from_tables(tables))
    assert_close(result.axial_forces[:, 1], [-6 / (1 + 3 / 8), 0, 0])
    assert result.at("beam", 0, "both")["Mz"] == approx(9 * 2 - 8 * 2)


@pytest.mark.slow
def test_prestress_keeps_a_stay_taut_until_the_load_overcomes_it():
    stay, cooled = {"carries": "tension"}, [{"member": 0, "type": "temperature", "value": -100}]
    model = bars(
        [[-1, 0], [0, 0], [1, 0]],
        [(0, 1, stay), (1, 2, stay)],
        {0: "ux uy", 1: "uy", 2: "ux uy"},
        {1: {"fx": 1}},
        member_loads=cooled,
    )

    def forces(load):
        return jf.solve(model.replace(loads=load * model.loads)).axial_forces[0]

    values, slopes = jax.vmap(lambda load: jax.jvp(forces, (load,), (1.0,)))(np.array([60.0, 300]))
    assert_close(values, [[130, 70], [300, 0]])
    assert_close(slopes, [[0.5, -0.5], [1, 0]])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::jaxfem.ModelWarning")
@pytest.mark.parametrize(("analysis", "dimension"), [("linear", 3), ("p_delta", 2)])
def test_a_taut_bar_changes_nothing_under_every_kind_of_load(analysis, dimension):
    tables = random_frame(1, dimension, analysis, soil=True)
    plain = jf.solve(jf.from_tables(tables))
    tables["members"][5]["carries"] = "tension" if plain.axial_forces[2, 5] > 0 else "compression"
    result = jf.solve(jf.from_tables(tables))
    assert_close(result.displacements[2], plain.displacements[2])
    assert_close(result.reactions[2], plain.reactions[2])
    assert_close(result.end_forces["Mz"][2], plain.end_forces["Mz"][2])
