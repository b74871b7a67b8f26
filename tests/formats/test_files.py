import json
import subprocess
import sys
import warnings
import zipfile

import numpy as np
import pytest

import jaxfem as jf
from jaxfem.formats.files import read_tables, write_tables
from jaxfem.formats.json_schema import json_schema
from tests.model.table_samples import assert_same, random_tables, truss

NAMES = ["m.toml", "m.json", "m.xlsx", "folder", "m.npz"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", range(6))
def test_a_saved_model_loads_the_same(tmp_path, name, seed):
    model = jf.from_tables(random_tables(seed))
    jf.save(model, tmp_path / name)
    assert_same(jf.load(tmp_path / name), model)


@pytest.mark.parametrize("seed", range(4))
def test_a_chain_of_conversions_keeps_units_defaults_and_the_order_of_cases(tmp_path, seed):
    tables = random_tables(seed)
    write_tables(tables, tmp_path / "first.json")
    source = tmp_path / "first.json"
    for name in ("m.xlsx", "m.toml", "folder", "last.json"):
        write_tables(read_tables(source), source := tmp_path / name)
    assert source.read_bytes() == (tmp_path / "first.json").read_bytes()
    assert read_tables(source)["materials"][0]["E"] == "200 GPa"
    assert_same(jf.load(source), jf.from_tables(tables))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(tmp_path, encoding):
    (tmp_path / "m.JSON").write_bytes(
        json.dumps(truss(title="Treliça 梁"), ensure_ascii=False).encode(encoding)
    )
    assert jf.load(tmp_path / "m.JSON").title == "Treliça 梁"


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "cp850"])
def test_a_code_page_is_named_in_a_warning(tmp_path, encoding):
    (tmp_path / "m.json").write_bytes(
        json.dumps(truss(title="Seção do nó"), ensure_ascii=False).encode(encoding)
    )
    with pytest.warns(jf.ModelWarning, match=encoding):
        assert jf.load(tmp_path / "m.json").title == "Seção do nó"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.toml", "title = 'a'\nnodes = [{ id = A }]", "line 2.*id = A"),
        ("m.toml", "a." * 5000 + "a = 1", "too deeply"),
        ("m.toml", "a = " + "[" * 100_000, "too deeply"),
        ("m.toml", "[defaults]\nnodes = []", "top level"),
        ("m.json", "[" * 100_000, "too deeply"),
        ("m.json", '{"nodes": [],}', "line 1"),
        ("m.json", '{"nodes": [], "nodes": []}', "'nodes' twice"),
        ("m.json", "9" * 5000, "digits"),
        ("m.json", "[]", "named tables"),
        ("m.json", "PK\x03\x04\0\0", "not a text file"),
        ("m.xlsx", "id,x,y", "cannot be read as a workbook"),
        ("m.npz", "", "damaged"),
        ("nodes.csv", "id,x,y\n1,0,0\n", "Give the folder"),
        ("m.docx", "", "not known from its suffix"),
        ("absent.toml", None, "No such file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_text(content)
    with pytest.raises(jf.InputError, match=message):
        jf.load(tmp_path / name)


def repack(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    change(parts)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    jf.save(jf.from_tables(truss()), tmp_path / "m.xlsx")
    repack(tmp_path / "m.xlsx", lambda parts: parts.update(padding=bytes(60_000_000)))
    with pytest.raises(jf.InputError, match="unpacks to"):
        jf.load(tmp_path / "m.xlsx")


@pytest.mark.parametrize(
    "change",
    [{"topology.connectivity": np.array([[0, 1], [1, 9]])}, {"A": np.ones(3)}, {"E": np.array([None])}],
)
def test_binary_arrays_that_do_not_fit_are_refused(tmp_path, change):
    jf.save(jf.from_tables(truss()), tmp_path / "m.npz")
    with np.load(tmp_path / "m.npz") as stored:
        arrays = dict(stored)
    np.savez(tmp_path / "m.npz", **arrays | change)
    with pytest.raises(jf.InputError, match="damaged"):
        jf.load(tmp_path / "m.npz")


def mutated(data, rng):
    at, other = rng.integers(len(data), size=2)
    pieces = [
        b"",
        b'"',
        b",",
        b";",
        b"\n",
        b"\xff",
        b"-",
        b"9" * 12,
        b"[",
        b"'",
        b".",
        data[other : other + 9],
    ]
    return data[:at] + pieces[rng.integers(len(pieces))] + data[at + rng.integers(4) :]


@pytest.mark.parametrize("name", NAMES)
def test_a_mutated_file_gives_a_model_or_an_input_error(tmp_path, name):
    path, rng, refused = tmp_path / name, np.random.default_rng(0), 0
    write_tables(random_tables(0), path)
    originals = {file: file.read_bytes() for file in (sorted(path.iterdir()) if path.is_dir() else [path])}

    def mutate_a_part(parts):
        part = list(parts)[rng.integers(len(parts))]
        parts[part] = mutated(parts[part], rng)

    for trial in range(100):
        file = list(originals)[trial % len(originals)]
        if name in ("m.xlsx", "m.npz") and trial % 4:
            repack(file, mutate_a_part)
        else:
            file.write_bytes(mutated(originals[file], rng))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", jf.ModelWarning)
            try:
                jf.load(path)
            except jf.InputError:
                refused += 1
        file.write_bytes(originals[file])
    assert refused > 30


def test_the_json_schema_accepts_models_and_refuses_unknown_columns():
    jsonschema = pytest.importorskip("jsonschema")
    jsonschema.Draft7Validator.check_schema(json_schema())
    validator = jsonschema.Draft7Validator(json_schema())
    for tables in (truss(), random_tables(0), jf.to_tables(jf.from_tables(random_tables(1)))):
        validator.validate(tables)
    assert not validator.is_valid(truss(nodal_loads=[{"node": 2, "fyy": 1}]))
    assert not validator.is_valid(truss(sections=[{"id": "rod", "A": -1}]))


def test_a_small_file_with_common_units_loads_no_heavy_library(tmp_path):
    write_tables(random_tables(0), tmp_path / "m.toml")
    heavy = "{'pint', 'scipy', 'openpyxl', 'meshio', 'charset_normalizer'}"
    code = f"import sys, jaxfem; jaxfem.load(sys.argv[1]); print({heavy} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", code, tmp_path / "m.toml"], capture_output=True, text=True)
    assert run.stdout.strip() == "set()", run.stderr
