"""The rules that a model's numbers must keep.

One list of rules serves both ways of failing: an `InputError` that names the row when the numbers are
known, and a status when they are traced.
"""

from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from jaxfem.arrays import Numeric, known, namespace
from jaxfem.errors import InputError
from jaxfem.model.model import MEMBER_NUMBERS, NUMBERS, Model, Numbers
from jaxfem.model.sections import SHAPES, SIZES
from jaxfem.model.topology import Kind, LoadType, Topology

END_TOLERANCE = 1e-6
"""A position this close to a member's end, relative to its length, is at the end."""

_SHORTEST_TAPER = 1e-4  # of the length; a shorter one would lose half its digits to cancellation
_SIGNED = {"coordinates", "loads", "alpha", "roll", "settlements", "gravity", "member_loads", "factors"}
_TABLES = dict.fromkeys(MEMBER_NUMBERS, "members") | {
    "coordinates": "nodes",
    "loads": "nodal_loads",
    "springs": "supports",
    "member_load_positions": "member_loads",
    "factors": "combinations",
}
_REASONS = {
    "G": "shear deformation and torsion need G or nu in the material",
    "Iz": "a beam needs Iz or a shape in its section; for a pin-ended member set type = 'bar'",
    "Iy": "a space beam needs Iy or a shape in its section",
    "J": "a space beam needs J or a shape in its section",
    "Asy": "a Timoshenko beam needs the shear area Asy or a shape in its section",
    "Asz": "a Timoshenko space beam needs the shear area Asz or a shape in its section",
    "Ary": "Reddy's theory needs the section's 4th and 6th moments of area: give it a shape, or Iz4, Iz6 "
    "and h, or use theory = 'timoshenko'",
    "Arz": "Reddy's theory needs the section's 4th and 6th moments of area: give it a shape, or Iy4, Iy6 "
    "and b, or use theory = 'timoshenko'",
    "fy": "a yielding bar needs fy in its material",
}


class Demands(NamedTuple):
    """What the topology asks of the numbers, as arrays that compiled code can take."""

    positive: dict[str, Numeric]  # property -> the members that need it
    connectivity: Numeric
    fixed: Numeric
    is_beam: Numeric
    loaded_members: Numeric
    spread: Numeric  # the member loads that have a length


class Fault(NamedTuple):
    name: str  # the array at fault
    where: Numeric
    cause: str


@lru_cache(maxsize=4)
def demands(topology: Topology) -> Demands:
    kinds, beams, space = topology.kinds, topology.is_beam, topology.dimension == 3
    reddy = kinds == Kind.REDDY
    timoshenko = (kinds > Kind.EULER_BERNOULLI) & ~reddy
    positive = {"Iz": beams, "G": beams if space else timoshenko | reddy, "Asy": timoshenko, "Ary": reddy}
    if space:
        positive |= {"Iy": beams, "J": beams, "Asz": timoshenko, "Arz": reddy}
    if topology.yields is not None:
        positive["fy"] = topology.yields
    positive = {"E": np.True_, "A": np.True_} | {name: mask for name, mask in positive.items() if mask.any()}
    rows = topology.member_loads
    loaded, spread = (None, None) if rows is None else (rows.member, rows.type >= LoadType.DISTRIBUTED)
    return Demands(positive, topology.connectivity, topology.fixed, beams, loaded, spread)


def faults(numbers: Numbers, asked: Demands, names: Collection[str] = NUMBERS) -> Iterator[Fault]:
    """Every rule on the arrays in `names`, with the entries that break it."""
    xp = namespace(numbers)
    for name in NUMBERS:
        value = getattr(numbers, name)
        if name not in names or value is None or name == "member_load_positions":
            continue
        yield Fault(name, ~xp.isfinite(value), f"{name} must be a finite number")
        if name in asked.positive:
            reason = f" ({_REASONS[name]})" if name in _REASONS else ""
            yield Fault(name, asked.positive[name] & (value <= 0), f"{name} must be positive{reason}")
        if name not in _SIGNED:
            yield Fault(name, value < 0, f"{name} must not be negative")
    if "hardening" in names and numbers.hardening is not None:
        yield Fault("hardening", numbers.hardening >= 1, "hardening is a fraction of E, and must be below 1")
    if "foundation" in names and numbers.foundation is not None:
        on_bar = ~asked.is_beam & (numbers.foundation != 0)
        yield Fault("foundation", on_bar, "a bar cannot rest on a foundation; make it a beam")
    if "settlements" in names and numbers.settlements is not None:
        cause = "a settlement acts on a direction that is not fixed; fix it in supports, or remove it"
        yield Fault("settlements", ~asked.fixed & (numbers.settlements != 0), cause)
    if "coordinates" in names:
        yield from _geometry_faults(numbers, asked, names)


def _geometry_faults(numbers: Numbers, asked: Demands, names: Collection[str]) -> Iterator[Fault]:
    xp = namespace(numbers)
    start, end = (numbers.coordinates[asked.connectivity[:, side]] for side in (0, 1))
    lengths = xp.sqrt(((end - start) ** 2).sum(-1))
    coincide = lengths <= 1e-13 * abs(numbers.coordinates).max()
    yield Fault("E", coincide, "it has zero length, as its two nodes coincide; move a node or remove it")
    if numbers.member_loads is None or not {"member_loads", "member_load_positions"} <= set(names):
        return
    first, last = (numbers.member_load_positions / lengths[asked.loaded_members, None]).T
    last = xp.where(last == np.inf, 1.0, last)
    inside = (first >= -END_TOLERANCE) & (xp.maximum(first, last) <= 1 + END_TOLERANCE)
    name = "member_load_positions"
    yield Fault(name, ~inside, "the load lies outside its member; positions are lengths from the start node")
    yield Fault(name, asked.spread & (last <= first), "the load must end after it starts")
    tapered = asked.spread & (numbers.member_loads[:, 0] != numbers.member_loads[:, 1])
    cause = "a varying load this short cannot be computed accurately; give its resultant as a point load"
    yield Fault(name, tapered & (last - first < _SHORTEST_TAPER), cause)


def is_valid(numbers: Numbers, asked: Demands) -> Numeric:
    """Whether every rule holds."""
    return ~namespace(numbers).stack([fault.where.any() for fault in faults(numbers, asked)]).any()


def check_numbers(model: Model, names: Collection[str] = NUMBERS) -> None:
    """Raise `InputError` for the first rule that the arrays in `names` break. Traced arrays are skipped."""
    asked = demands(model.topology)
    for name, members in asked.positive.items():
        if getattr(model, name) is None:
            raise _error(model, Fault(name, members, f"{name} is missing: {_REASONS[name]}"), None)
    together = {"coordinates", "member_loads", "member_load_positions"}
    wanted = set(names) | (together if together & set(names) else set())
    values = {name: known(getattr(model, name)) if name in wanted else None for name in NUMBERS}
    numbers = Numbers(**values)  # pyright: ignore[reportArgumentType]
    if wanted & set(SIZES):
        _check_sizes(model)
    for fault in faults(numbers, asked, {name for name, value in values.items() if value is not None}):
        if fault.where.any():
            raise _error(model, fault, values[fault.name] if fault.cause.startswith(fault.name) else None)


def _check_sizes(model: Model) -> None:
    for name, members in model.derivations.shapes.items():
        shape = SHAPES[name]
        sizes = known({size: getattr(model, size) for size in shape.sizes})
        if sizes is None:
            continue
        rules = [Fault(size, ~(value > 0), f"{size} must be positive") for size, value in sizes.items()]
        rules.append(Fault("A", np.logical_not(shape.fits(**sizes)), f"for shape '{name}', {shape.rule}"))
        for fault in rules:
            if (members & fault.where).any():
                raise _error(model, fault._replace(where=members & fault.where), None)


def _error(model: Model, fault: Fault, values: np.ndarray | None) -> InputError:
    index = tuple(int(i) for i in np.argwhere(fault.where)[0])
    table, labels, row = _TABLES.get(fault.name, fault.name), model.labels, index[0]
    if table == "members":
        place = f"members row {row + 1} (member '{labels.members[row]}')"
    elif table == "nodes":
        place = f"nodes row {row + 1} (node '{labels.nodes[row]}')"
    elif table == "member_loads" and model.topology.member_loads is not None:
        member = model.topology.member_loads.member[row]
        lengths = known(model.lengths)
        length = "" if lengths is None else f", {lengths[member]:.9g} long"
        place = f"member_loads row {row + 1} (member '{labels.members[member]}'{length})"
    else:
        place, row = f"{table} ({_entry(model, table, index)})", None
    found = "" if values is None else f", but is {values[index]:g}"
    return InputError(f"{place}: {fault.cause}{found}.", table=table, row=row)


def _entry(model: Model, table: str, index: tuple[int, ...]) -> str:
    labels = model.labels
    if table == "combinations":
        return f"combination '{labels.combinations[index[0]]}'"
    if table in ("supports", "masses"):
        return f"node '{labels.nodes[index[0]]}'"
    case = f"case '{labels.cases[index[0]]}'"
    return (
        case
        if table == "gravity"
        else f"{case}, node '{labels.nodes[index[1]]}', {model.directions[index[2]]}"
    )
