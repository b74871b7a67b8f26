import dataclasses

import numpy as np
import pytest

import jaxfem as jf
from tests.structures import random_frame, random_truss, two_bars


def test_a_model_is_immutable_and_keeps_no_link_to_its_input():
    arguments = random_truss(0)
    model, before = jf.truss(**arguments), arguments["A"].copy()
    arguments["A"][:] = 7
    assert np.array_equal(model.A, before)
    assert np.all(np.asarray(model.replace(A=3).A) == 3)
    assert np.array_equal(model.A, before)
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.A = before


def test_properties_follow_sizes_and_moduli():
    model = jf.from_tables(random_frame(0, 2)).replace(h=0.6, E=5.2e6)
    assert model.Iz[0] == pytest.approx(0.2 * 0.6**3 / 12)
    assert model.G[0] == pytest.approx(2e6)
    assert model.replace(section=jf.sections.circle(2.0)).A[0] == pytest.approx(np.pi)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": [1, -1]}, r"members row 2 \(member '1'\): A must be positive, but is -1"),
        ({"E": np.nan}, "E must be a finite number"),
        ({"A": [1, 2, 3]}, r"shape \(3,\), but this model needs \(2,\)"),
        ({"coordinats": 1}, "Did you mean 'coordinates'"),
        ({"coordinates": [[0, 0], [0, 0], [1, 1]]}, "member '0'.*zero length"),
        ({"settlements": [[0, 0], [1, 0], [0, 0]]}, "node '1', ux.*not fixed"),
        ({"analysis": "pdelta"}, "p_delta"),
    ],
)
def test_bad_changes_are_refused(changes, message):
    with pytest.raises(jf.InputError, match=message):
        two_bars().replace(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"connectivity": [[0, 9]]}, "member 0 the node 9"),
        ({"connectivity": [[0, -1]]}, "numbered 0 to 8"),
        ({"connectivity": [[2, 2]]}, "zero length"),
        ({"fixed": [0, 1]}, r"`fixed` must be booleans of shape \(9, 3\)"),
        ({"loads": np.zeros(3)}, "`loads` has shape"),
        ({"coordinates": np.zeros(9)}, "`coordinates` must have shape"),
        ({"densty": 1}, "Did you mean 'density'"),
        ({"gravity": [0, 0, -10]}, "density"),
    ],
)
def test_bad_arrays_are_refused(changes, message):
    with pytest.raises(jf.InputError, match=message):
        jf.truss(**random_truss(0) | changes)


def test_a_frame_says_which_property_it_lacks():
    beam = {
        "coordinates": [[0, 0], [1, 0]],
        "connectivity": [[0, 1]],
        "fixed": np.ones((2, 3)),
        "E": 1,
        "A": 1,
    }
    with pytest.raises(jf.InputError, match="Iz is missing"):
        jf.frame(**beam)
    with pytest.raises(jf.InputError, match="4th and 6th moments"):
        jf.frame(**beam, Iz=1, nu=0.3, theory="reddy")
    with pytest.raises(jf.InputError, match="releasing uy at both ends"):
        jf.frame(**beam, Iz=1, releases=[[[0, 1, 0], [0, 1, 0]]])


def test_generators_have_the_stated_sizes():
    generators = jf.generators
    assert len(generators.roof(5).members) == 8 * 25
    assert len(generators.cube(24).members) == 102_024
    for bridge in (generators.pratt(7), generators.warren(5)):
        assert len(bridge.members) == 2 * len(bridge.nodes) - 3
    with pytest.raises(jf.InputError, match="whole number"):
        generators.tower(0)
