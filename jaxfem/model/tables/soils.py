"""The soils table."""

import numpy as np

from jaxfem.errors import InputError
from jaxfem.model import soil
from jaxfem.model.labels import Units
from jaxfem.model.tables.table import Table

_NEEDS = {
    "stated": ("kv",),
    "plate_test": ("pressure", "settlement"),
    "terzaghi": ("type",),
    "moraes": ("type",),
    "rausch": ("E0", "area"),
    "spt": ("blows",),
}


def subgrade_moduli(table: Table, units: Units | None) -> np.ndarray:
    """Each soil's kv."""
    moduli = []
    for row, stated in enumerate(table.records()):
        del stated["id"]
        method = stated.pop("method", "stated")
        needs = _NEEDS[method]
        if not set(needs) <= stated.keys() <= {*needs, *(["kv"] if "type" in needs else [])}:
            given = ", ".join(stated) or "nothing"
            raise table.error(
                row, f"method '{method}' takes {' and '.join(needs)}, but this row gives {given}"
            )
        if method in ("terzaghi", "moraes", "spt"):
            if units is None:
                raise table.error(row, "this method's table has units, so the model needs its own. Add units")
            stated["units"] = units
        try:
            moduli.append(stated["kv"] if method == "stated" else getattr(soil, method)(**stated))
        except InputError as error:
            raise table.error(row, str(error)) from None
    return np.array(moduli, float)
