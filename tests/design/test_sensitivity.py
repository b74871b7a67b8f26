import numpy as np
import pytest

import jaxfem as jf
from tests.structures import EI, IZ, PINNED, ROLLER, point, span, spread, two_bars
from tests.structures import SPAN as L

approx = pytest.approx


def test_two_bars_by_hand():
    found = jf.sensitivity(two_bars(), "displacement:1:uy")
    assert found.mode == "reverse"
    assert found.members["A"][0] == approx([1000 / 960] * 2)
    assert found.nodes[0, 1, 1] == approx(23 / 36000)
    assert found.ranking()[0][1] == approx(1 / 960)


def test_many_load_sets_and_one_group_use_forward_mode():
    model = two_bars().replace(loads=np.arange(1, 4)[:, None, None] * np.asarray(two_bars().loads))
    model = jf.from_tables(jf.to_tables(model) | {"groups": [{"id": "all", "members": [0, 1]}]})
    found = jf.sensitivity(model, "stress:0", to=["groups"])
    assert found.mode == "forward"
    assert found.value == approx([-5e4, -1e5, -1.5e5])
    assert found.groups[:, 0] == approx(-found.value / 1e-3)


@pytest.mark.slow
def test_compliance_counts_the_work_of_span_loads():
    found = jf.sensitivity(span(PINNED, ROLLER, spread(-2), point(-3, L / 2)), "compliance")
    work = (4 * L**5 / 120 + 9 * L**3 / 48 + 2 * 6 * 5 * L**4 / 384) / EI
    assert found.value[0] == approx(work, rel=1e-12)
    assert found.members["Iz"][0, 0] == approx(-work / IZ, rel=1e-12)


@pytest.mark.slow
def test_the_largest_fibre_stress_follows_the_depth_and_the_span():
    tables = jf.to_tables(span(PINNED, ROLLER, spread(-2)))
    tables["sections"] = [{"id": "s", "shape": "rectangle", "b": 0.2, "h": 0.5}]
    found = jf.sensitivity(jf.from_tables(tables), "stress:m:max")
    stress = 2 * L**2 / 8 / (0.2 * 0.5**2 / 6)
    assert (found.value[0], found.members["h"][0, 0], found.nodes[0, 1, 0]) == approx(
        (stress, -4 * stress, 2 * stress / L)
    )


@pytest.mark.parametrize(
    ("of", "message"),
    [
        ("displacment:1:uy", "Did you mean 'displacement'"),
        ("displacement:1", "not a complete displacement"),
        ("displacement:7:uy", "no node '7'"),
        ("displacement:1:uz", "It has ux, uy"),
        ("reaction:1:fy", "no support"),
        ("force:0:N:99", "distance from 0 to 5"),
        ("mass", "density"),
    ],
)
def test_bad_requests(of, message):
    with pytest.raises(jf.InputError, match=message):
        jf.sensitivity(two_bars(), of)
