"""The units in which a result's quantities are written."""

from jaxfem.model.labels import Units

_PATTERNS = {
    "{length}": "ux uy uz dx dy dz x_max x_min bottom top first_order second_order displacement",
    "rad": "rx ry rz rotation",
    "{force}": "fx fy fz N Vy Vz reaction",
    "{force}*{length}": "mx my mz T My Mz reaction_moment",
    "{force}/{length}": "soil_pressure",
    "{force}/{length}^2": "stress stress_max stress_min",
}
_PATTERN_OF = {name: pattern for pattern, names in _PATTERNS.items() for name in names.split()}


def unit_of(quantity: str, units: Units | None) -> str:
    """Empty for a pure number, and for every quantity of a model without units."""
    return _PATTERN_OF.get(quantity, "").format(**units._asdict()) if units else ""


def with_unit(heading: str, quantity: str, units: Units | None) -> str:
    return f"{heading} [{unit}]" if (unit := unit_of(quantity, units)) else heading


def statement(units: Units | None) -> str:
    return f"{units.length}, {units.force}, rad" if units else "as in the input; rotations in rad"
