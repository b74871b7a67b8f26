"""The supports table, and columns that hold one value per direction of a joint."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jaxfem.model.tables.members import direction_flags
from jaxfem.model.tables.table import Table
from jaxfem.model.topology import DIRECTIONS, SPRINGS, components


class Supports(NamedTuple):
    fixed: np.ndarray
    springs: np.ndarray | None
    angles: np.ndarray | None


def read_supports(table: Table, nodes: Table, dimension: int, present: tuple[int, ...]) -> Supports:
    """Several rows may describe one node, as long as they do not contradict each other."""
    node = table.links("node", nodes)
    table.refuse(
        ~np.any([table.given(key) for key in ("fixed", *SPRINGS)], axis=0),
        "it does not say what is held. Give fixed, such as 'pinned' or ['ux', 'uy'], or a spring",
    )
    if dimension == 3:
        rollers = np.array(["roller" in (names or ()) for names in table["fixed"]], bool)
        table.refuse(rollers, "a roller in space can hold one direction or two. List them, such as ['uz']")
    words = {"pinned": DIRECTIONS[:3], "fixed": DIRECTIONS, "roller": ("uy",)}
    fixed = np.zeros((len(nodes), len(present)), bool)
    np.logical_or.at(fixed, node, direction_flags(table["fixed"], words)[:, present])
    stiffness = by_direction(table, SPRINGS, "spring", dimension, present)
    springs, angles = np.zeros(fixed.shape), np.zeros(len(nodes))
    np.add.at(springs, node, stiffness)
    repeated = ((stiffness > 0) & (stiffness != springs[node])).any(axis=1)
    table.refuse(repeated, "another row gives this node the same spring. Give it once, as their sum")
    angles[node] = table.numbers("angle")
    table.refuse(angles[node] != table.numbers("angle"), "another row gives this node another angle")
    return Supports(fixed, springs if springs.any() else None, angles if angles.any() else None)


def by_direction(
    table: Table, keys: Sequence[str], noun: str, dimension: int, present: tuple[int, ...]
) -> np.ndarray:
    """(rows, directions) from one column per direction. A direction that the model lacks must be zero."""
    for component, key in enumerate(keys):
        if component in present:
            continue
        if component not in components(dimension, True):
            cause = (
                "acts out of the plane of this plane model, in which y is up. Remove it, or give nodes a z"
            )
        else:
            what = "a moment" if noun == "load" else f"a rotational {noun}"
            cause = (
                f"is {what} on a joint that cannot carry it: all members are bars. Remove it, or use beams"
            )
        table.refuse(table.numbers(key) != 0, f"{key} {cause}")
    return np.stack([table.numbers(keys[component]) for component in present], axis=1)
