"""What a model lacks as a whole, told at once, as for a drawing or another program's tables."""

from jaxfem.model.schema import LOAD_TABLES
from jaxfem.model.tables.table import Table


def gaps(tables: dict[str, Table]) -> dict[str, str]:
    """What is missing, by the table that should hold it."""

    def stated(key: str, *names: str) -> bool:
        return any(tables[name].given(key).any() for name in names)

    def has_values(name: str) -> bool:
        return any(stated(key, name) for key in tables[name].columns.keys() - {"node", "member", "case"})

    own = ("members", "defaults")
    sized = stated("A", "sections", *own) or stated("shape", "sections", *own)
    wanted = {
        "materials": (stated("E", "materials", *own), "materials, with E"),
        "sections": (sized, "sections, with A or a shape"),
        "supports": (has_values("supports"), "supports, with their fixed directions"),
        "nodal_loads": (any(map(has_values, LOAD_TABLES)), "loads, with their values"),
    }
    return {name: what for name, (present, what) in wanted.items() if not present}
