import re
import tomllib
from pathlib import Path

import jaxfem as jf
from jaxfem.model.schema import SETTINGS, TABLES

PAGE = (Path(__file__).parents[2] / "docs" / "model.md").read_text("utf-8")


def test_the_reference_names_every_table_column_and_choice():
    columns = [*SETTINGS.items(), *(item for table in TABLES.values() for item in table.columns.items())]
    words = {*TABLES, *(word for key, column in columns for word in (key, *column.choices))}
    assert words - set(re.findall(r"`(\w+)(?: = \w+)?`", PAGE)) == set()


def test_its_example_is_a_model():
    model = jf.from_tables(tomllib.loads(re.search(r"```toml(.*?)```", PAGE, re.DOTALL)[1]))
    assert list(model.members) == ["left", "girder", "right"]
