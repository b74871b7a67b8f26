import base64
import io
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest

import jaxfem as jf
from jaxfem.app.reference import EXAMPLES, example


def upload(name, data):
    return {"name": name, "data": base64.b64encode(data).decode()}


def assert_same_structure(tables, expected):
    found, expected = jf.from_tables(tables), jf.from_tables(expected)
    assert found.topology == expected.topology
    for name in ("coordinates", "E", "Iz", "loads", "member_loads", "factors"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-14)


def test_the_wheel_ships_every_example():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())
    shipped = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    for name in EXAMPLES:
        assert shipped[f"examples/{name}.toml"] == f"jaxfem/app/examples/{name}.toml"
        assert jf.from_tables(example(name)).title


@pytest.mark.parametrize("format", ["toml", "json", "xlsx", "npz", "csv"])
def test_a_saved_model_opens_again(ask, format):
    tables = example("continuous_beam")
    saved = ask("save", tables=tables, format=format).content
    files = [upload(f"mine.{format}", saved)]
    if format == "csv":
        archive = zipfile.ZipFile(io.BytesIO(saved))
        files = [upload(name, archive.read(name)) for name in archive.namelist()]
    assert_same_structure(ask("open", files=files).json()["tables"], tables)


def test_a_name_in_a_request_is_no_path(ask, tmp_path):
    mine = tmp_path / "mine.toml"
    mine.write_text('title = "On disk"')
    reply = ask("open", files=[upload(str(mine), b'title = "Sent"')]).json()
    assert reply["tables"]["title"] == "Sent"
    assert "error" in ask("save", tables={}, format=str(tmp_path / "new.toml")).json()
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(mine, 'title = "On disk"')]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ([upload("mine.toml", b"nodes = [")], "mine.toml"),
        ([upload("mine.exe", b"")], "cannot open 'mine.exe'"),
        ([upload("a.toml", b""), upload("b.toml", b"")], "Choose one model file"),
        ([{"name": "mine.toml", "data": "*"}], "damaged"),
        (None, "damaged"),
    ],
)
def test_a_bad_upload_is_explained(ask, files, words):
    message = ask("open", files=files).json()["error"]["message"]
    assert words in message
    assert "jaxfem-" not in message


def test_other_units_describe_the_same_structure(ask):
    tables = ask("units", tables=example("portal_frame"), units={"length": "mm", "force": "N"}).json()[
        "tables"
    ]
    assert tables["nodes"][2] == {"id": "C", "x": 6000, "y": 4000}
    assert tables["sections"][1] == {"id": "beam", "A": "60 cm^2", "Iz": 5.4e7}
    assert (tables["nodal_loads"][0]["fx"], tables["member_loads"][0]["value"]) == (10_000, -50)


@pytest.mark.parametrize("route", ["solve", "units", "save", "report", "size", "progress"])
@pytest.mark.parametrize("tables", [None, {"nodes": 3}, {"nodes": [[]], "units": 1}, {"colour": []}])
def test_a_malformed_model_is_an_input_error(ask, route, tables):
    assert ask(route, tables=tables, format="toml", lang="en").json()["error"]["kind"] == "input"
