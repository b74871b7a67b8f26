import json

import jax
import numpy as np
import pytest

import jaxfem as jf
from tests.model.table_samples import assert_same, assert_same_numbers, frame, random_tables, truss


def again(model):
    return jf.from_tables(json.loads(json.dumps(jf.to_tables(model))))


@pytest.mark.parametrize("seed", range(10))
def test_nothing_is_lost(seed):
    model = jf.from_tables(random_tables(seed))
    assert_same(again(model), model)


@pytest.mark.parametrize("seed", range(20))
def test_replaced_numbers_are_written(seed):
    rng = np.random.default_rng(seed)
    model = jf.from_tables(random_tables(seed))
    names = ["E", "G", "A", "Iz", "J", "Ary", "h", "b", "density", "fy", "foundation", "loads", "factors"]
    for name in rng.choice([*names, "coordinates", "springs", "gravity", "masses", "alpha"], 4):
        value = np.asarray(getattr(model, name))
        model = model.replace(**{str(name): value * rng.choice([1, 1.01, 1.02], value.shape)})
    assert_same_numbers(again(model), model, rtol=1e-12)


def test_only_changed_members_get_new_rows_and_shapes_stay_shapes():
    rod = {"id": "rod", "shape": "rectangle", "b": 1.0, "h": 2.0}
    model = jf.from_tables(frame(sections=[rod]))
    tables = jf.to_tables(model.replace(h=[2, 3]).replace(J=[9, model.replace(h=3.0).J[0]]))
    assert tables["sections"] == [rod, rod | {"id": "rod-1", "J": 9}, rod | {"id": "rod-2", "h": 3}]
    assert [row["section"] for row in tables["members"]] == ["rod-1", "rod-2"]
    assert tables["materials"] == [{"id": "steel", "E": 2e8}]


def test_a_model_from_arrays_is_written():
    fixed = np.array([[1] * 6, [0] * 6, [0] * 6])
    model = jf.frame(
        [[0, 0, 0], [1, 0, 0], [1, 2, 0]],
        [[0, 1], [1, 2]],
        E=[2.0, 3.0],
        nu=0.3,
        section=jf.sections.tube(1.0, 0.1),
        theory="reddy",
        fixed=fixed,
        loads=np.zeros((3, 3, 6)),
        distributed=[[[0, 0, -1], [0, 0, 0]]] * 3,
        density=[0, 1],
        gravity=[[0, 0, -10]] * 3,
    )
    assert_same_numbers(again(model), model, rtol=1e-14)
    assert jf.to_tables(model)["materials"][0] == {"id": "material-1", "E": 2, "density": 0, "nu": 0.3}


def test_editing_the_tables_leaves_the_model_alone():
    model = jf.from_tables(truss())
    jf.to_tables(model)["materials"][0]["E"] = 1
    assert model.labels.material_rows[0]["E"] == 2e8


def test_a_traced_model_is_refused():
    with pytest.raises(jf.InputError, match="traces it"):
        jax.jit(jf.to_tables)(jf.from_tables(truss()))
