import json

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
