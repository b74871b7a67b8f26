"""A damaged file gives a model or an InputError, and nothing else."""

import numpy as np
import pytest

import jaxfem as jf
from jaxfem.formats.files import read_tables, write_tables
from tests.formats.samples import TEXTS, portal_drawing, repack, written
from tests.model.table_samples import random_tables

pytestmark = pytest.mark.filterwarnings("ignore::jaxfem.errors.ModelWarning")

PIECES = [b"", b" ", b'"', b",", b";", b"\n", b"\xff", b"-", b"9" * 12, b"e999", b"[", b"'", b".", b"0"]
TRIALS = 80


def mutated(data, rng):
    at, other = rng.integers(len(data), size=2)
    if rng.random() < 0.1:
        return data[:at]
    pieces = [*PIECES, data[other : other + 9]]
    return data[:at] + pieces[rng.integers(len(pieces))] + data[at + rng.integers(4) :]


def refusals(path, read, seed=0):
    rng, refused = np.random.default_rng(seed), 0
    originals = {file: file.read_bytes() for file in (sorted(path.iterdir()) if path.is_dir() else [path])}

    def mutate_a_part(parts):
        part = list(parts)[rng.integers(len(parts))]
        parts[part] = mutated(parts[part], rng)

    for trial in range(TRIALS):
        file = list(originals)[trial % len(originals)]
        if file.suffix in (".xlsx", ".npz") and trial % 4:
            repack(file, mutate_a_part)
        else:
            file.write_bytes(mutated(originals[file], rng))
        try:
            read(path)
        except jf.InputError:
            refused += 1
        file.write_bytes(originals[file])
    return refused


@pytest.mark.parametrize("name", ["m.toml", "m.json", "m.xlsx", "folder", "m.npz"])
def test_our_formats(tmp_path, name):
    write_tables(random_tables(0), tmp_path / name)
    assert refusals(tmp_path / name, jf.load) > TRIALS / 4


@pytest.mark.parametrize("name", TEXTS)
def test_other_programs_files(tmp_path, name):
    read = jf.load if name.endswith((".txt", ".3dd")) else read_tables
    assert refusals(written(tmp_path / name, TEXTS[name]), read) > TRIALS / 4


def test_a_drawing(tmp_path):
    portal_drawing("R12").saveas(tmp_path / "m.dxf")
    assert refusals(tmp_path / "m.dxf", read_tables) > TRIALS / 4
