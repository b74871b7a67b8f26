"""`jaxfem new`: a starter model, or the JSON Schema."""

import argparse
import json
import os
from pathlib import Path

from jaxfem.atomic import atomic_path
from jaxfem.cli.output import printable
from jaxfem.errors import InputError
from jaxfem.formats.json_schema import json_schema
from jaxfem.formats.starter import write_starter

EXAMPLE = "jaxfem new model.toml\n  jaxfem new model.xlsx\n  jaxfem new model.schema.json"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        metavar="FILE",
        nargs="?",
        default="model.toml",
        help="a .toml, .xlsx or .json file, or a folder for CSV files (default: model.toml); a name that "
        "ends in schema.json gets the JSON Schema for editors",
    )
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(arguments: argparse.Namespace) -> None:
    path = Path(arguments.path)
    occupied = os.listdir(path) if os.path.isdir(path) else os.path.exists(path)
    if occupied and not arguments.force:
        raise InputError(f"'{path}' exists already. Choose another name, or add --force to replace it.")
    if path.name.lower().endswith("schema.json"):
        with atomic_path(path) as scratch:
            scratch.write_text(json.dumps(json_schema(), indent=2) + "\n", encoding="utf-8")
        print(printable(f"Wrote the JSON Schema to {path}."))
    else:
        write_starter(path)
        print(printable(f"Wrote {path}. Edit it, then run: jaxfem solve {path}"))
