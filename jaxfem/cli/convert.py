"""`jaxfem convert`: a model from any format to one of ours."""

import argparse
import math
import os
import warnings
from pathlib import Path
from typing import Any

from jaxfem.cli.output import printable
from jaxfem.errors import InputError, ModelWarning
from jaxfem.formats.files import check_writable, is_binary, load, read_tables, save, write_tables
from jaxfem.model.from_tables import from_tables, warn_of_loose_joints_in

EXAMPLE = "jaxfem convert model.toml model.xlsx\n  jaxfem convert drawing.dxf model.toml --tolerance 0.005"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="IN", help="a model, drawing or mesh, or a folder of CSV files")
    parser.add_argument(
        "target", metavar="OUT", help="a .toml, .json, .xlsx or .npz file, or a folder for CSV files"
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="LENGTH",
        help="in a drawing or mesh, line ends within this distance become one joint",
    )


def run(arguments: argparse.Namespace) -> None:
    source, target, tolerance = Path(arguments.source), Path(arguments.target), arguments.tolerance
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(f"--tolerance must be a length of zero or more, not {tolerance:g}.")
    check_writable(target)
    if os.path.exists(source) and os.path.exists(target) and source.samefile(target):
        raise InputError(
            f"'{target}' is the source itself, whose comments would be lost. Choose another name."
        )
    if is_binary(target):
        model = load(source) if tolerance is None else from_tables(read_tables(source, tolerance=tolerance))
        save(model, target)
        nodes, members = len(model.nodes), len(model.members)
    else:
        tables = read_tables(source, tolerance=tolerance)
        write_tables(tables, target)
        if not is_binary(source):
            _warn_of_faults(tables)
        nodes, members = (len(tables.get(name) or ()) for name in ("nodes", "members"))
    print(printable(f"Wrote {target}: {nodes:,} nodes, {members:,} members."))


def _warn_of_faults(tables: dict[str, Any]) -> None:
    try:
        model = from_tables(tables)
    except InputError as error:
        warnings.warn(f"The model cannot be solved yet. {error}", ModelWarning, stacklevel=2)
        warn_of_loose_joints_in(tables)
        return
    if not model.fixed.any() and model.springs is None:
        warnings.warn("The model has no supports yet. Add a table supports.", ModelWarning, stacklevel=2)
