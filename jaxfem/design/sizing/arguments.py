"""The keywords of `jf.optimize`, checked and laid over what the model states."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from jaxfem.errors import InputError
from jaxfem.model.labels import Sizing
from jaxfem.model.model import Model

_MAY_BE_ZERO = ("min_area", "min_frequencies")


def magnitude(name: str, value: Any, ndim: int = 0) -> Any:
    """A positive number, or a tuple of them. None stays None."""
    if value is None:
        return None
    try:
        array = np.asarray(value, float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    signed = array >= 0 if name in _MAY_BE_ZERO else array > 0
    if array.ndim != ndim or not (np.isfinite(array) & signed).all():
        wanted = "a list of positive numbers" if ndim else "a positive number"
        raise InputError(f"`{name}` must be {wanted} in the model's units, not {value!r}.")
    return tuple(array.tolist()) if ndim else float(array)


def sizing_of(model: Model, **given: Any) -> Sizing:
    """The model's `sizing` table, with the keywords that are not None in place of its columns."""
    changes = {name: value for name, value in given.items() if value is not None}
    for name in changes.keys() & {"min_area", "max_area", "buckling_coefficient"}:
        changes[name] = magnitude(name, changes[name])
    for name in changes.keys() & {"catalogue", "min_frequencies"}:
        changes[name] = magnitude(name, changes[name], ndim=1)
    if "catalogue_sections" in changes:
        changes["catalogue_sections"] = tuple(map(str, np.atleast_1d(changes["catalogue_sections"])))
    if changes.get("catalogue") and changes.get("catalogue_sections"):
        raise InputError("Give `catalogue` or `catalogue_sections`, not both.")
    if "catalogue" in changes or "catalogue_sections" in changes:
        changes = {"catalogue": (), "catalogue_sections": ()} | changes
    sizing = dataclasses.replace(model.labels.sizing, **changes)
    if (sizing.min_area or 0) > (sizing.max_area or np.inf):
        raise InputError(f"min_area {sizing.min_area:g} is above max_area {sizing.max_area:g}. Change one.")
    return dataclasses.replace(sizing, euler_buckling=bool(sizing.euler_buckling))


def movements_of(model: Model, displacement: float | Mapping[str, float] | None) -> dict[str, float]:
    """The limit on every node by direction. One number serves every translation."""
    if displacement is None:
        return {}
    if not isinstance(displacement, Mapping):
        displacement = dict.fromkeys(model.directions[: model.topology.dimension], displacement)
    return {
        name: magnitude("displacement", limit) for name, limit in displacement.items() if limit is not None
    }


def check_starts(starts: Any) -> None:
    if starts is not None and (not isinstance(starts, int | np.integer) or starts < 1):
        raise InputError(f"`starts` must be a whole number of at least 1, not {starts!r}.")


def check_density(model: Model, sized: np.ndarray) -> None:
    """A member without mass would grow without end."""
    weightless = np.ones(len(sized), bool) if model.density is None else np.asarray(model.density) <= 0
    if (weightless & sized).any() or weightless.all():
        row = int((weightless & sized).argmax())
        raise InputError(
            f"members row {row + 1} (member '{model.members[row]}'): it has no density, so there is no mass "
            "to lessen. Give its material a density; 1 for all gives the least volume.",
            table="members",
            row=row,
        )
