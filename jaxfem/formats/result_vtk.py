"""A result as a VTK unstructured grid for ParaView: a point for each node and a line for each member.

meshio's writer drops field data and does not escape names, so the XML is put together here.
"""

import base64
import json
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from jaxfem.atomic import atomic_path
from jaxfem.formats.result_units import statement, with_unit
from jaxfem.model.labels import Ids
from jaxfem.results import extremes, tables
from jaxfem.results.result import Result

_LINE = 3  # VTK's cell type
_TYPES = {"f": ("Float64", "<f8"), "i": ("Int64", "<i8"), "u": ("UInt8", "u1")}

Field = tuple[str, str, np.ndarray]
"""A name, the quantity that gives its unit, and values that start with the load sets."""


def write(result: Result, path: Path) -> None:
    model, count = result.model, len(result.model.members)
    root = Element(
        "VTKFile", type="UnstructuredGrid", version="1.0", byte_order="LittleEndian", header_type="UInt64"
    )
    grid = SubElement(root, "UnstructuredGrid")
    about = {"title": model.title, "analysis": model.analysis, "units": statement(model.units)}
    about |= {"nodes": list(model.nodes), "members": list(model.members)}
    text = np.frombuffer(json.dumps(about).encode(), np.uint8)
    _add(SubElement(grid, "FieldData"), "jaxfem", text).set("NumberOfTuples", str(len(text)))
    piece = SubElement(grid, "Piece", NumberOfPoints=str(len(model.nodes)), NumberOfCells=str(count))
    _add(SubElement(piece, "Points"), "Points", _in_space(np.asarray(model.coordinates)))
    cells = SubElement(piece, "Cells")
    _add(cells, "connectivity", model.connectivity.ravel())
    _add(cells, "offsets", 2 * np.arange(1, count + 1))
    _add(cells, "types", np.full(count, _LINE, np.uint8))
    for tag, ids, fields in (("PointData", model.nodes, _at_nodes), ("CellData", model.members, _on_members)):
        data = SubElement(piece, tag)
        _add(data, *_numbering(ids))
        for name, quantity, values in fields(result):
            for index in map(int, tables.solved_sets(result)):
                label = name if len(model.load_sets) == 1 else f"{_legible(model.load_sets[index])}: {name}"
                array = _add(data, with_unit(label, quantity, model.units), values[index])
                # The first is what Warp By Vector and the colour bar start with.
                data.attrib.setdefault("Vectors" if values.ndim == 3 else "Scalars", array.attrib["Name"])
    with atomic_path(path) as scratch:
        ElementTree(root).write(scratch, encoding="utf-8", xml_declaration=True)


def _at_nodes(result: Result) -> Iterator[Field]:
    topology = result.model.topology
    for names, values in (
        (("displacement", "rotation"), result.displacements),
        (("reaction", "reaction_moment"), result.reactions),
    ):
        six = np.zeros((*values.shape[:2], 6))
        six[..., topology.components] = values
        yield names[0], names[0], six[..., :3]
        if topology.has_beams:
            yield names[1], names[1], six[..., 3:]


def _on_members(result: Result) -> Iterator[Field]:
    yield "N", "N", np.asarray(result.axial_forces)
    yield "stress", "stress", np.asarray(result.stresses)
    if not result.model.topology.has_beams:
        return
    for name, values in result.end_forces.items():
        yield f"{name} start", name, values[..., 0]
        yield f"{name} end", name, values[..., 1]
    peaks = tables.all_extremes(result)[0]
    for row, name in enumerate(extremes.extreme_names(result.model)):
        for column, sense in enumerate(extremes.SENSES):
            if not name.startswith("stress_"):
                yield f"{name} {sense}", name, peaks[:, :, row, column]
            elif name.endswith(sense):
                yield name, name, peaks[:, :, row, column]


def _numbering(ids: Ids) -> tuple[str, np.ndarray]:
    """The ids where all are plain whole numbers, or else the rows of their table, counted from 1."""
    if all(map(re.compile(r"0|[1-9][0-9]{0,17}").fullmatch, ids)):
        return ids.noun, np.array(list(map(int, ids)))
    return f"{ids.noun}_row", np.arange(1, len(ids) + 1)


def _in_space(points: np.ndarray) -> np.ndarray:
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _legible(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _add(parent: Element, name: str, values: np.ndarray) -> Element:
    kind, dtype = _TYPES[values.dtype.kind]
    array = SubElement(parent, "DataArray", type=kind, Name=name, format="binary")
    if values.ndim == 2:
        array.set("NumberOfComponents", str(values.shape[1]))
    data = values.astype(dtype).tobytes()
    array.text = base64.b64encode(len(data).to_bytes(8, "little") + data).decode()
    return array
