import copy
import math
import warnings

import numpy as np
import pytest

import jaxfem as jf
from jaxfem.model.schema import TABLES
from tests.model.table_samples import frame, random_tables, truss

pytestmark = pytest.mark.filterwarnings("error::jaxfem.errors.ModelWarning")
KN_M = {"length": "m", "force": "kN"}


def members(**second):
    return [{"id": "a", "start": 1, "end": 2}, {"id": "b", "start": 2, "end": 3} | second]


def load(**columns):
    return [{"member": 1, "value": 1} | columns]


def test_a_truss_has_its_arrays_and_no_others():
    model = jf.from_tables(truss())
    assert list(model.nodes) == ["1", "2", "3"] and list(model.load_sets) == ["default"]
    np.testing.assert_array_equal(model.connectivity, [[0, 1], [1, 2]])
    np.testing.assert_array_equal(model.fixed, [[1, 1], [0, 0], [1, 1]])
    np.testing.assert_array_equal(model.loads, [[[0, 0], [0, -60.5], [0, 0]]])
    assert model.Iz is model.G is model.springs is model.factors is model.topology.releases is None


def test_cases_keep_the_files_order_and_repeated_loads_add():
    rows = [
        {"node": "2", "fx": 1, "case": "wind"},
        {"node": 2.0, "fx": 2, "case": "wind"},
        {"node": 2, "fy": 4},
    ]
    combinations = [{"id": "both", "factors": {"default": 1.5, "wind": -1}}]
    model = jf.from_tables(truss(nodal_loads=rows, combinations=combinations))
    assert list(model.load_sets) == ["wind", "default", "both"]
    np.testing.assert_array_equal(model.loads[:, 1], [[3, 0], [0, 4]])
    np.testing.assert_array_equal(model.factors, [[-1, 1.5]])
    listed = jf.from_tables(truss(nodal_loads=rows, cases=[{"id": c} for c in ("empty", "default", "wind")]))
    np.testing.assert_array_equal(listed.loads[:, 1], [[0, 0], [0, 4], [3, 0]])


def test_member_loads_hold_both_ends():
    rows = load(type="distributed", direction="y") + load(type="moment", at=2)
    rows += load(type="distributed", direction="local_y", start=1, end=3, end_value=0)
    model = jf.from_tables(frame(member_loads=rows))
    np.testing.assert_array_equal(model.member_loads, [[1, 1], [1, 1], [1, 0]])
    np.testing.assert_array_equal(model.member_load_positions, [[0, np.inf], [2, 2], [1, 3]])


def test_a_stated_property_overrides_the_shape_and_stays_when_sizes_change():
    model = jf.from_tables(frame(sections=[{"id": "rod", "shape": "rectangle", "b": 2, "h": 3, "A": 5}]))
    assert (model.A[0], model.Iz[0]) == (5, pytest.approx(2 * 3**3 / 12))
    deeper = model.replace(h=6.0)
    assert (deeper.A[0], deeper.Iz[0]) == (5, pytest.approx(2 * 6**3 / 12))


def test_higher_moments_give_reddys_shear_area():
    section = {"id": "rod", "A": 2, "h": 2, "Iz": 2 / 3, "Iz4": 2 / 5, "Iz6": 2 / 7}  # a 1 × 2 rectangle
    assert jf.from_tables(frame(sections=[section])).Ary[0] == pytest.approx(14 / 17 * 2)


def test_a_members_own_properties_override_its_rows_and_defaults_only_fill_gaps():
    tables = truss(members=members(A=7, E=10, nu=0.25))
    tables["defaults"] |= {"E": 1, "density": 3}
    model = jf.from_tables(tables)
    assert [x.tolist() for x in (model.A, model.E, model.G, model.density)] == [
        [1e-3, 7],
        [2e8, 10],
        [0, 4],
        [3, 3],
    ]


def test_what_defaults_say_of_beams_does_not_apply_to_bars():
    tables = frame(members=members(type="bar"))
    tables["defaults"] |= {"release_end": "hinge", "foundation": 5}
    model = jf.from_tables(tables)
    np.testing.assert_array_equal(model.foundation, [5, 0])
    np.testing.assert_array_equal(model.topology.releases[:, 1], [[0, 0, 1], [0, 0, 0]])


def test_support_words_and_directions_that_the_model_lacks():
    rows = [
        {"node": 1, "fixed": "pinned"},
        {"node": 2, "fixed": ["uz", "rx", "rz"]},
        {"node": 3, "fixed": "roller"},
    ]
    np.testing.assert_array_equal(
        jf.from_tables(frame(supports=rows)).fixed, [[1, 1, 0], [0, 0, 1], [0, 1, 0]]
    )


def test_gravity_may_act_on_nodal_masses_alone():
    model = jf.from_tables(truss(gravity={"gy": -10}, masses=[{"node": 2, "mass": 1}] * 2))
    assert model.density is None and model.masses.tolist() == [0, 2, 0]


def test_units_on_values_and_on_keys():
    materials = [{"id": "steel", "E [GPa]": 200, "density": "7850 kg/m³", "alpha": "1e-5 /°C"}]
    loads = load(type="distributed", direction="y", value="5 kip/ft") + load(type="temperature", value="9 °F")
    model = jf.from_tables(frame(units=KN_M, materials=materials, member_loads=loads))
    assert (model.E[0], model.density[0], model.alpha[0]) == (2e8, 7.85, 1e-5)
    np.testing.assert_allclose(model.member_loads[:, 0], [5 * 4.4482216152605 / 0.3048, 5])


THERMAL = [{"id": "steel", "E": 1, "alpha": 1e-5}]
REFUSED = [
    (truss(format=2), None, None, "format 2.*Update"),
    (truss(node=[]), None, None, "no table 'node'. Did you mean 'nodes'"),
    (truss(analysis="pdelta"), None, None, "Did you mean 'p_delta'"),
    (truss(units={"length": "m"}), "units", None, "force is missing"),
    (truss(units={"length": "m", "force": "kg"}), "units", None, "mass, not of force"),
    (truss(nodes=[[1, 0, 0]]), "nodes", 0, "must name its columns"),
    (truss(nodes=[*truss()["nodes"], {"id": "2", "x": 1, "y": 1}]), "nodes", 3, "repeated from row 2"),
    (truss(nodes=[*truss()["nodes"], {"id": 4, "x": 1, "y": 1, "z": 0}]), "nodes", 0, "z is missing.*'4'"),
    (truss(materials=[{"id": "steel", "E": math.nan}]), "materials", 0, "finite"),
    (truss(materials=[{"id": "steel", "E": True}]), "materials", 0, "must be a number"),
    (truss(materials=[{"id": "steel", "E": "2,1"}]), "materials", 0, "decimal point"),
    (truss(materials=[{"id": "steel", "E": "200 GPa"}]), "materials", 0, "Add a table units"),
    (truss(materials=[{"id": "steel", "E": 1, "nu": 0.6}]), "materials", 0, "nu must"),
    (truss(materials=[{"id": "steel", "E": 1, "hardening": 0}]), "materials", 0, "needs the yield stress"),
    (truss(materials=[], sections=[], supports=[]), "materials", None, "lacks materials.*sections.*supports"),
    (truss(sections=[{"id": "rod", "A": 0}]), "sections", 0, "positive"),
    (truss(sections=[{"id": "rod", "shape": "tube", "d": 1}]), "sections", 0, "t must be given"),
    (truss(sections=[{"id": "rod", "shape": "tube", "d": 1, "t": 0.6}]), "sections", 0, "at most half"),
    (truss(sections=[{"id": "rod", "shape": "circle", "d": 1, "h": 1}]), "sections", 0, "but not h"),
    (truss(sections=[{"id": "rod", "A": 1, "Iz4": 1}]), "sections", 0, "needs all of"),
    (truss(members=members(end=77)), "members", 1, "'b'.*'77'"),
    (truss(members=members(end=2)), "members", 1, "zero length"),
    (truss(members=members(shape="circle")), "members", 1, "'b'.*d must be given"),
    (truss(members=members(type="beam")), "members", 1, "Iz is missing"),
    (truss(members=members(release_end=["rz"])), "members", 1, "pin-ended already"),
    (truss(members=members(foundation=1)), "members", 1, "bar cannot rest"),
    (truss(defaults={"material": "steel"}), "members", 0, "no section"),
    (frame(members=members(carries="tension")), "members", 1, "only a bar"),
    (frame(members=members(release_end=["ry"])), "members", 1, "releases nothing"),
    (frame(members=members(release_start=["ux"], release_end=["ux"])), "members", 1, "mechanism"),
    (frame(members=members(roll=90)), "members", 1, "cannot roll"),
    (frame(members=members(theory="reddy", G=1)), "members", 1, "Reddy"),
    (truss(supports=[{"node": 1}]), "supports", 0, "what is held"),
    (truss(supports=[{"node": 1, "fixed": ["uw"]}]), "supports", 0, "not a direction"),
    (truss(supports=[{"node": 1, "krz": 1}]), "supports", 0, "cannot carry it"),
    (truss(supports=[{"node": 1, "kx": 1}] * 2), "supports", 0, "same spring"),
    (truss(supports=[{"node": 1, "kx": 1, "angle": 5}, {"node": 1, "ky": 1}]), "supports", 0, "angle"),
    (truss(nodal_loads=[{"node": 2, "fyy": 1}]), "nodal_loads", 0, "'fyy'. Did you mean 'fy'"),
    (truss(nodal_loads=[{"node": 2, "mz": 1}]), "nodal_loads", 0, "a moment on a joint that cannot carry it"),
    (frame(nodal_loads=[{"node": 2, "fz": 1}]), "nodal_loads", 0, "out of the plane"),
    (truss(cases=[{"id": "dead"}]), "nodal_loads", 0, "'default' is not in cases"),
    (truss(settlements=[{"node": 1, "uy": 1}, {"node": 2, "uy": 1}]), "settlements", 1, "not fixed"),
    (truss(gravity=[{"gy": -10}]), "materials", 0, "density is missing"),
    (truss(gravity=[{"gz": -10}]), "gravity", 0, "out of the plane"),
    (truss(member_loads=load(type="moment", at=1)), "member_loads", 0, "bar cannot take"),
    (frame(member_loads=load(type="moment", direction="y", at=1)), "member_loads", 0, "about z"),
    (frame(member_loads=load(type="point", direction="y")), "member_loads", 0, "at is missing"),
    (frame(member_loads=load(type="point", direction="y", at=9)), "member_loads", 0, "outside its member"),
    (frame(member_loads=load(type="point", direction="y", at=1, end=2)), "member_loads", 0, "not end"),
    (frame(member_loads=load(type="distributed")), "member_loads", 0, "direction is missing"),
    (
        frame(member_loads=load(type="distributed", direction="local_y", projected=True)),
        "member_loads",
        0,
        "global",
    ),
    (frame(member_loads=load(type="temperature")), "member_loads", 0, "needs alpha"),
    (
        frame(materials=THERMAL, member_loads=load(type="temperature", value="9 °F")),
        "materials",
        0,
        "Fahrenheit",
    ),
    (
        truss(combinations=[{"id": "c", "factors": {"defualt": 1}}]),
        "combinations",
        0,
        "Did you mean 'default'",
    ),
    (truss(combinations=[{"id": "default", "factors": {"default": 1}}]), "combinations", 0, "Rename"),
    (
        truss(groups=[{"id": "g", "members": [1, 2]}, {"id": "h", "members": [2]}]),
        "groups",
        1,
        "group 'g' too",
    ),
    (
        truss(displacement_limits=[{"directions": ["uz"], "limit": 1}]),
        "displacement_limits",
        0,
        "limits nothing",
    ),
    (truss(sizing={"min_area": 2, "max_area": 1}), "sizing", None, "above max_area"),
    (truss(sizing={"catalogue_sections": ["rood"]}), "sizing", None, "Did you mean 'rod'"),
]


@pytest.mark.parametrize(("tables", "table", "row", "message"), REFUSED, ids=[case[3] for case in REFUSED])
def test_a_fault_is_refused_with_its_place(tables, table, row, message):
    with pytest.raises(jf.InputError, match=message) as caught:
        jf.from_tables(tables)
    assert (caught.value.table, caught.value.row) == (table, row)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (frame(materials=[{"id": "steel", "E": 1, "fy": 1, "hardening": 0}]), "beams stay elastic"),
        (truss(nodal_loads=[{"node": 2, "fx": 1, "case": case} for case in ("wind", "Wind")]), "separate"),
        (
            truss(cases=[{"id": "default"}, {"id": "a"}], combinations=[{"id": "c", "factors": {"a": 1}}]),
            "no combination",
        ),
        (
            truss(
                units={"length": "m", "force": "kN"},
                materials=[{"id": "steel", "E": 2e8, "density": 7850}],
                gravity=[{"gy": -10}],
            ),
            "Member '1' weighs 7.85e\\+04 kN/m",
        ),
    ],
)
def test_likely_slips_draw_a_warning(tables, message):
    with pytest.warns(jf.ModelWarning, match=message):
        jf.from_tables(tables)


def test_any_value_anywhere_gives_a_model_or_an_input_error():
    junk = [
        None,
        "",
        "x",
        "1 m",
        "1e999",
        -1,
        0,
        1e308,
        1e-308,
        10**400,
        math.nan,
        True,
        [],
        [[]],
        [None],
        {},
    ]
    junk += [{"a": []}, ["ux", 1], "\ud800", "5 kN^99", "1 (", [{}], 1j, b"a"]
    rng, refused = np.random.default_rng(0), 0
    samples = [random_tables(seed) for seed in (0, 1)]
    for trial in range(600):
        tables = copy.deepcopy(samples[trial % 2])
        name = str(rng.choice(list(tables)))
        holder, key = tables, name
        if name in TABLES and trial % 10:
            holder = tables[name] if TABLES[name].single else tables[name][rng.integers(len(tables[name]))]
            key = str(rng.choice(list(TABLES[name].columns if trial % 3 else holder)))
        holder[key] = junk[rng.integers(len(junk))]
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", jf.ModelWarning)
            try:
                assert np.isfinite(jf.from_tables(tables).A).all()
            except jf.InputError:
                refused += 1
    assert 300 < refused < 600
