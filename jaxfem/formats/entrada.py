"""The `entrada.txt` of two Fortran programs: Hirotomi's for trusses (2014) and Campos's for beams (2015)."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jaxfem.errors import InputError
from jaxfem.formats.fortran_text import Line, Reader, lines_of
from jaxfem.formats.records import Catalogue, Record, by_id, last_by_node, warn
from jaxfem.formats.text import read_text

Tables = dict[str, Any]

_DECIMAL_COMMA = re.compile(r"(?<![\d.,])([+-]?\d++),(\d++)(?![.,])")


def read(path: Path) -> Tables:
    text = read_text(path)
    try:
        tables, notes = _either_layout(path, lines_of(text))
    except InputError as error:
        if not _DECIMAL_COMMA.search(text):
            raise
        try:
            tables, notes = _either_layout(path, lines_of(_DECIMAL_COMMA.sub(r"\1.\2", text)))
        except InputError:
            raise error from None
        notes.append(_judge_commas(path, text))
    warn(path, notes)
    return tables


def _judge_commas(path: Path, text: str) -> str:
    data = (line for line in text.split("\n") if lines_of(line))
    found = [match for line in data for match in _DECIMAL_COMMA.finditer(re.split("[!#]", line)[0])]
    sure = next((m[0] for m in found if not re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", m[0])), None)
    if sure is None:
        raise InputError(
            f"'{path}' has numbers such as {found[0][0]}, whose comma may mark decimals or thousands. Write "
            "decimals with a point, and thousands with no mark."
        )
    return f"its commas were read as decimal marks, as in {sure}."


def _either_layout(path: Path, lines: list[Line]) -> tuple[Tables, list[str]]:
    """A node has two values in a beam's file, and four in a truss's."""
    if len(lines) < 2:
        raise InputError(
            f"'{path}' is no entrada.txt, which holds four counts and then rows of numbers. If it is another "
            "kind of model, give it that format's suffix."
        )
    layouts: list[Callable[[Reader, list[str]], Tables]] = [_truss, _beam]
    errors = []
    for layout in reversed(layouts) if len(lines[1].values) == 2 else layouts:
        reader, notes = Reader(path, lines), []
        try:
            tables = layout(reader, notes)
        except InputError as error:
            errors.append(error)
            continue
        if reader.unread:
            notes.append(f"the counts leave the numbers from line {reader.unread[0].number} on unread.")
        return {name: table for name, table in tables.items() if table}, notes
    raise errors[0]


def _truss(reader: Reader, notes: list[str]) -> Tables:
    sizes = _counts(reader, nodes=2, supports=0, forces=0, bars=1)
    nodes = by_id(reader.records(sizes[0], "node", "node x y z"), "node")
    bars = by_id(reader.records(sizes[3], "bar", "bar start end"), "bar")
    members = {key: _member(key, record, nodes) for key, record in bars.items()}
    supports = _supports(reader.records(sizes[1], "support", "node x y z"), nodes, ("ux", "uy", "uz"))
    forces = last_by_node(reader.records(sizes[2], "force", "node Fx Fy Fz"), nodes, notes)
    materials, sections = Catalogue("M"), Catalogue("S")
    for key, record in by_id(reader.records(sizes[3], "properties", "bar E A"), "bar", bars).items():
        E, A = _positive(record, E=1, A=2)
        members[key] |= {"material": materials.id_of(E=E), "section": sections.id_of(A=A)}
    # The program needs every node of a plane truss held in z. Without that, only a plane model has an answer.
    plane = not any(record.values[3] for record in (*nodes.values(), *forces.values())) and not all(
        "uz" in supports.get(node, ()) for node in nodes
    )
    axes = "xy" if plane else "xyz"
    held = {node: [name for name in names if name[1] in axes] for node, names in supports.items()}
    return {
        "defaults": {"type": "bar"},
        "materials": materials.rows,
        "sections": sections.rows,
        "nodes": [{"id": key} | dict(zip(axes, r.values[1:], strict=False)) for key, r in nodes.items()],
        "members": list(members.values()),
        "supports": [{"node": node, "fixed": names} for node, names in held.items() if names],
        "nodal_loads": [
            {"node": node} | load for node, r in forces.items() if (load := r.nonzero(1, ("fx", "fy", "fz")))
        ],
    }


def _beam(reader: Reader, notes: list[str]) -> Tables:
    sizes = _counts(reader, nodes=2, supports=0, forces=0, moments=0)
    nodes = by_id(reader.records(sizes[0], "node", "node x"), "node")
    elements = by_id(reader.records(sizes[0] - 1, "element", "element start end q1 q2"), "element")
    members = {key: _member(key, record, nodes) for key, record in elements.items()}
    supports = _supports(reader.records(sizes[1], "support", "node y rotation"), nodes, ("uy", "rz"))
    forces = last_by_node(reader.records(sizes[2], "force", "node F"), nodes, notes)
    moments = last_by_node(reader.records(sizes[3], "moment", "node M"), nodes, notes)
    materials, sections = Catalogue("M"), Catalogue("S")
    properties = reader.records(sizes[0] - 1, "properties", "element I A fs E poisson")
    for key, record in by_id(properties, "element", elements).items():
        I, A, fs, E = _positive(record, I=1, A=2, fs=3, E=4)
        members[key]["material"] = materials.id_of(E=E, nu=record.values[5])
        members[key]["section"] = sections.id_of(A=A, Iz=I, Asy=fs * A)
    # The program has no axial movement. One support against it changes nothing else.
    next(iter(supports.values()), []).insert(0, "ux")
    notes.append(
        "the beam has its program's element, timoshenko_linear, which is too stiff unless the mesh is fine. "
        "For exact results, convert the file and set theory = 'timoshenko'."
    )
    if moments:
        notes.append("its program counts moments clockwise when y is up, so each M became mz = -M.")
    spread = {"type": "distributed", "direction": "y"}
    return {
        "defaults": {"theory": "timoshenko_linear"},
        "materials": materials.rows,
        "sections": sections.rows,
        "nodes": [{"id": key, "x": record.values[1], "y": 0} for key, record in nodes.items()],
        "members": list(members.values()),
        "supports": [{"node": node, "fixed": names} for node, names in supports.items()],
        # Its stiffness matrix has the shear strain dw/dx + θ, so θ turns against the slope.
        "nodal_loads": [{"node": node, "fy": record.values[1]} for node, record in forces.items()]
        + [{"node": node, "mz": -record.values[1]} for node, record in moments.items()],
        "member_loads": [
            {"member": key} | spread | {"value": record.values[3], "end_value": record.values[4]}
            for key, record in elements.items()
            if any(record.values[3:])
        ],
    }


def _counts(reader: Reader, **least: int) -> list[int]:
    head = reader.record("the counts", " ".join(least))
    return [head.size(position, noun, least[noun]) for position, noun in enumerate(least)]


def _member(key: str, record: Record, nodes: dict[str, Record]) -> dict[str, Any]:
    return {"id": key, "start": record.id(1, "node", nodes), "end": record.id(2, "node", nodes)}


def _supports(
    records: list[Record], nodes: dict[str, Record], names: tuple[str, ...]
) -> dict[str, list[str]]:
    held: dict[str, set[str]] = {}
    for record in records:
        held.setdefault(record.id(0, "node", nodes), set()).update(record.flags(1, names))
    return {node: [name for name in names if name in own] for node, own in held.items() if own}


def _positive(record: Record, **positions: int) -> list[float]:
    for name, position in positions.items():
        if record.values[position] <= 0:
            raise record.error(f"{name} must be positive, but is {record.values[position]:g}")
    return [record.values[position] for position in positions.values()]
