"""The line elements of a mesh, through meshio. Each named group becomes a section."""

import io
import re
from collections import Counter
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

import numpy as np

from jaxfem.errors import InputError, listing
from jaxfem.formats import limits
from jaxfem.formats.mesh_survey import check_mesh
from jaxfem.formats.records import warn
from jaxfem.formats.wireframe import tables_of

FORMATS = {".msh": "gmsh", ".vtk": "vtk", ".vtu": "vtu", ".mesh": "medit", ".inp": "abaqus"}
FORMATS |= dict.fromkeys((".bdf", ".nas", ".fem"), "nastran")

_UNGROUPED = "section"
_TAGS = ("gmsh:physical", "medit:ref", "nastran:ref")


def read(path: Path, *, tolerance: float | None = None) -> dict[str, Any]:
    import meshio

    kind = FORMATS[path.suffix.lower()]
    data = limits.read_bytes(path)
    check_mesh(path, kind, data)
    try:
        # meshio.read would print its errors and exit; and the readers remark on data that we do not use.
        with redirect_stderr(io.StringIO()), np.errstate(all="ignore"):
            mesh = getattr(meshio, kind).read(_bulk_data(data) if kind == "nastran" else str(path))
            lines, sections = _lines(mesh, kind, data)
            points = np.pad(np.asarray(mesh.points, float), ((0, 0), (0, 3 - mesh.points.shape[1])))
    except Exception as error:  # a damaged file fails in any manner, also by asking for too much memory
        detail = f": {str(error)[:200].rstrip('.')}" if str(error) else ""
        raise InputError(f"'{path}' is damaged, or no {kind} mesh{detail}. Export it again.") from None
    if np.any(mesh.point_data.get("nastran:ref", 0)):
        raise InputError(
            f"'{path}' has a GRID in a coordinate system of its own. Export it in the basic one."
        )
    # meshio skips these without a word.
    skipped = re.findall(rb"(?m)^(CONROD|CTUBE|CBEND|RBAR|RBE2)\b", data) if kind == "nastran" else []
    others = Counter(name.decode() for name in skipped)
    for block in mesh.cells:
        if block.type != "vertex" and not block.type.startswith("line"):
            others[block.type] += len(block.data)
    omitted = listing([f"{name} ({count:,})" for name, count in others.items()])
    if not len(lines):
        found = f", only {omitted}" if others else ""
        raise InputError(f"'{path}' has no line elements{found}. Mesh the members' axes as lines.")
    if lines.min() < 0 or lines.max() >= len(points):
        raise InputError(f"'{path}' has a line element on a node that it does not hold. Export it again.")
    notes = [f"these elements are not plain lines and are left out: {omitted}."] if others else []
    if any(re.fullmatch(r"line\d+", block.type) for block in mesh.cells):
        notes.append("line elements with inner nodes became straight members between their ends.")
    if kind in ("abaqus", "nastran"):
        notes.append("only its geometry is read: no properties, offsets, releases, supports or loads.")
    warn(path, notes)
    return tables_of(path, points, lines, sections, tolerance)


def _bulk_data(data: bytes) -> io.StringIO:
    """meshio needs the heading, which a file of bulk data alone does not have."""
    bulk = data.rpartition(b"BEGIN BULK")[2].decode(errors="replace")
    return io.StringIO(f"BEGIN BULK\n{bulk}", newline=None)


def _lines(mesh: Any, kind: str, data: bytes) -> tuple[np.ndarray, list[str]]:
    """The two ends and the section of each line element."""
    groups = _abaqus_sets(mesh, data) if kind == "abaqus" else _tag_names(mesh)
    lines, sections = [np.zeros((0, 2), int)], []
    for block, names in zip(mesh.cells, groups, strict=True):
        if block.type.startswith("line"):
            # Abaqus lists an inner node between the ends, and the others after them.
            lines.append(np.asarray(block.data, int)[:, [0, -1 if kind == "abaqus" else 1]])
            sections += [name for name, _ in zip(names, block.data, strict=True)]
    return np.concatenate(lines), sections


def _tag_names(mesh: Any) -> list[Any]:
    """For each block of cells, the name or else the number of each cell's group."""
    tags = next((mesh.cell_data[name] for name in _TAGS if name in mesh.cell_data), None)
    if tags is None:
        return [[_UNGROUPED] * len(block.data) for block in mesh.cells]
    physical = mesh.field_data.items() if "gmsh:physical" in mesh.cell_data else ()
    named = {int(entry[0]): name for name, entry in physical if entry[1] == 1}
    return [[named.get(tag, str(tag)) for tag in np.asarray(block, int).tolist()] for block in tags]


def _abaqus_sets(mesh: Any, data: bytes) -> list[Any]:
    """For each block of cells, the ELSET on its *ELEMENT line, or else each cell's smallest *ELSET."""
    # meshio shifts the first kind to the wrong block where some block has none.
    headings = re.findall(r"(?im)^\*ELEMENT[ \t]*+,.*+", data.decode(errors="replace"))
    own = [found and found[1].strip() for found in (re.search(r"(?i)ELSET *=([^,]+)", h) for h in headings)]
    sets = [
        (name, parts)
        for name, parts in mesh.cell_sets.items()
        if name not in own and all(isinstance(part, np.ndarray) for part in parts)
    ]
    sets.sort(key=lambda entry: -sum(map(len, entry[1])))
    groups = []
    for index, (block, stated) in enumerate(zip(mesh.cells, own, strict=True)):
        groups.append(np.full(len(block.data), stated or _UNGROUPED, object))
        for name, parts in () if stated else sets:
            if len(parts) == len(mesh.cells):
                groups[-1][parts[index]] = name
    return groups
