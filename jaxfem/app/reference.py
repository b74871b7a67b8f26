"""What the page needs to know about jaxfem: the schema, the soil tables and the starting examples."""

import math
from functools import cache
from pathlib import Path
from typing import Any

from jaxfem.app.exchange import OPENED, editable
from jaxfem.model import soil
from jaxfem.model.schema import LOAD_DIMENSIONS, TABLES
from jaxfem.model.sections import SHAPES
from jaxfem.model.units import DIMENSIONS

_EXAMPLES = {
    "portal": "Sway grows by a fifth in second order",
    "continuous": "Load cases and combinations",
    "foundation": "Soil pressure under three columns",
    "three_hinged": "Hinges, a tie and projected loads",
    "storeys": "54 members; try buckling and influence",
    "truss": "Ready for sizing",
    "dome": "A space truss",
    "space_frame": "Bending and torsion in space",
}


@cache
def example(name: str) -> dict[str, Any]:
    return editable(Path(__file__).with_name("examples") / f"{name}.toml")


def reference() -> dict[str, Any]:
    return {
        "tables": {
            name: table._asdict() | {"columns": {key: c._asdict() for key, c in table.columns.items()}}
            for name, table in TABLES.items()
        },
        "dimensions": {name: powers._asdict() for name, (powers, _) in DIMENSIONS.items()},
        "load_dimensions": LOAD_DIMENSIONS,
        "shapes": {name: shape.sizes for name, shape in SHAPES.items()},
        "soil_tables": {"terzaghi": _soil_table(soil.TERZAGHI), "moraes": _soil_table(soil.MORAES)},
        "suffixes": OPENED,
        "examples": [{"summary": summary, "tables": example(name)} for name, summary in _EXAMPLES.items()],
    }


def _soil_table(table: dict[str, soil.Entry]) -> list[dict[str, Any]]:
    return [
        {"type": name, **entry._asdict(), "high": entry.high if math.isfinite(entry.high) else None}
        for name, entry in table.items()
    ]
