import pytest

import jaxfem as jf
from jaxfem.model.schema import TABLES
from tests.model.table_samples import assert_same, random_tables

METHODS = {"masses": "mass", "gravity": "gravity", "defaults": "defaults"}


def cantilever():
    builder = jf.Builder(units=("m", "kN")).node("A", 0, 0).node("B", "400 cm", 0)
    return builder.member("m", "A", "B", E=1, A=1, Iz=1).support("A", "fixed")


def test_every_table_has_a_method_that_takes_its_columns():
    tables = random_tables(1)
    builder = jf.Builder(**{key: tables[key] for key in ("title", "units", "analysis")})
    for name in (name for name in tables if name in TABLES and name != "units"):
        for row in [tables[name]] if TABLES[name].single else tables[name]:
            builder = getattr(builder, METHODS.get(name, name.removesuffix("s")))(**row)
    assert_same(builder.build(), jf.from_tables(tables))


def test_a_builder_never_changes():
    base, held = cantilever(), ["uy"]
    propped = base.support("B", held)
    held.append("ux")
    assert propped.build().fixed[1].tolist() == [False, True, False]
    assert not base.build().fixed[1].any()


def test_cases_come_in_the_order_of_the_calls():
    builder = cantilever().nodal_load("B", fy=1, case="a").member_load("m", "moment", value=1, at=1, case=2)
    assert list(builder.nodal_load("B", fy=1).build().load_sets) == ["a", "2", "default"]


def test_a_misspelt_keyword_is_refused_at_once():
    with pytest.raises(jf.InputError, match="Did you mean 'fy'"):
        cantilever().nodal_load("B", Fy=1)
