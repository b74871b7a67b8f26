"""Saving a result: the suffix picks the format."""

import json
import os
from pathlib import Path

import numpy as np

from jaxfem.arrays import is_traced
from jaxfem.atomic import atomic_path
from jaxfem.errors import InputError
from jaxfem.results.result import Result

_SUFFIXES = (".xlsx", ".vtu", ".npz", ".json", "")


def write_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a workbook (.xlsx), VTK (.vtu), arrays (.npz), JSON, or with no suffix a folder of CSV files."""
    path = Path(path)
    suffix = check_result_path(path)
    if not isinstance(result, Result):
        raise InputError(
            f"Only a model or the result of jf.solve can be saved, not a {type(result).__name__}."
        )
    if is_traced(result):
        raise InputError(
            "A result has no values to write while jit, vmap or grad traces it. Do this outside."
        )
    if np.ndim(result.status) != 1:
        raise InputError("This is a batch of results. Save one: jax.tree.map(lambda part: part[0], result).")
    if suffix == ".npz":
        from jaxfem.formats.result_binary import write
    elif suffix == ".vtu":
        from jaxfem.formats.result_vtk import write
    elif suffix == ".xlsx":
        from jaxfem.formats.result_sheets import write_workbook as write
    elif suffix == "":
        from jaxfem.formats.result_sheets import write_folder as write
    else:
        write = _write_json
    write(result, path)


def check_result_path(path: str | os.PathLike[str]) -> str:
    """Refuse a name that no result can be written under, before any work is done. Returns its suffix."""
    path = Path(path)
    suffix = "" if os.path.isdir(path) else path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(
            f"Cannot write a result as '{path.name}'. Use .xlsx, .vtu, .npz or .json, or a name without a "
            "suffix for a folder of CSV files."
        )
    if os.path.isdir(path):
        from jaxfem.formats.result_sheets import check_folder

        check_folder(path)
    return suffix


def _write_json(result: Result, path: Path) -> None:
    from jaxfem.results.nested import nested

    text = json.dumps(nested(result), allow_nan=False)
    with atomic_path(path) as scratch:
        scratch.write_text(text + "\n", encoding="utf-8")
