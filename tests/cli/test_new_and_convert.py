import json

import ezdxf
import meshio
import numpy as np
import openpyxl
import pytest

import jaxfem as jf
from jaxfem.cli.main import main
from tests.model.table_samples import assert_same, truss


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["start.xlsx", "start.json", "start"])
def test_the_starter_is_one_model_in_every_format(name, capsys):
    assert main(["new"]) == main(["new", name]) == main(["convert", name, "back.npz"]) == 0
    assert capsys.readouterr().err == ""
    assert_same(jf.load("back.npz"), jf.load("model.toml"))


def test_new_replaces_a_file_only_when_forced(tmp_path, capsys):
    (tmp_path / "model.schema.json").write_text("mine")
    assert main(["new", "model.schema.json"]) == 2
    assert "--force" in capsys.readouterr().err and (tmp_path / "model.schema.json").read_text() == "mine"
    assert main(["new", "model.schema.json", "--force"]) == 0
    assert "nodes" in json.loads((tmp_path / "model.schema.json").read_text())["properties"]


def test_an_incomplete_model_is_converted_with_what_it_lacks(tmp_path, capsys):
    nodes = [*truss()["nodes"], {"id": "twin", "x": 8, "y": 0}]
    (tmp_path / "in.json").write_text(json.dumps({"nodes": nodes, "members": truss()["members"]}))
    assert main(["convert", "in.json", "out.toml"]) == 0
    printed = capsys.readouterr()
    assert "4 nodes, 2 members" in printed.out and (tmp_path / "out.toml").exists()
    assert "lacks materials" in printed.err and "'3' and 'twin'" in printed.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["out.pdf"], "Use .toml"),
        (["out.json", "--tolerance", "1"], "only to drawings"),
        (["no/out"], "Cannot write"),
    ],
)
def test_convert_refuses(words, message, capsys):
    main(["new"])
    assert main(["convert", "model.toml", *words]) == 2
    assert message in capsys.readouterr().err


def test_convert_does_not_write_over_its_source(capsys):
    main(["new"])
    assert main(["convert", "model.toml", "./model.toml"]) == 2
    assert "source itself" in capsys.readouterr().err


def test_a_drawing_is_converted_completed_and_solved_in_every_format(tmp_path, capsys):
    drawing = ezdxf.new(units=0)
    drawing.modelspace().add_lwpolyline([(0, 0), (4, 3), (8, 0)], dxfattribs={"layer": "rafter"})
    drawing.saveas("roof.dxf")
    assert main(["convert", "roof.dxf", "roof.toml"]) == 0
    assert "lacks materials, with E; sections, with A or a shape; supports" in capsys.readouterr().err
    text = (
        (tmp_path / "roof.toml")
        .read_text()
        .replace('material = "material"', 'material = "material", type = "bar"')
    )
    text = text.replace('id = "material"', 'id = "material", E = 100').replace(
        'id = "rafter"', 'id = "rafter", A = 2'
    )
    text += 'supports = [{ node = 1, fixed = "pinned" }, { node = 3, fixed = "pinned" }]\n'
    (tmp_path / "roof.toml").write_text(text + "nodal_loads = [{ node = 2, fy = -6 }]\n")
    for name in ("m.toml", "m.json", "m.xlsx", "folder", "m.npz"):
        assert (
            main(["convert", "roof.toml", name])
            == main(["solve", name, "-o", f"result_{name[-3:]}.npz"])
            == 0
        )
        np.testing.assert_allclose(jf.load_result(f"result_{name[-3:]}.npz").axial_forces, [[-5, -5]])
    assert main(["solve", "m.npz", "-o", "out.xlsx"]) == main(["solve", "m.npz", "-o", "out.vtu"]) == 0
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx")["reactions"]["D"][1:]] == pytest.approx(
        [3, 3]
    )
    np.testing.assert_allclose(meshio.read("out.vtu").cell_data["stress"], [[-2.5, -2.5]])
