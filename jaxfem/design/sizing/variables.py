"""The vector that the searches move, and the model that it stands for.

Areas enter by their logarithms, in which mass and limits are nearly linear and no unit matters. The vector
holds each group's area; then, with a catalogue of sections, each further property's distance from its trend;
then the user's own variables.
"""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np

from jaxfem.arrays import Numeric, namespace
from jaxfem.design.sizing.catalogue import Catalogue
from jaxfem.errors import InputError
from jaxfem.model.labels import Ids, Sizing
from jaxfem.model.model import Model
from jaxfem.model.sections import PROPERTIES, SIZES

Update = Callable[[Model, dict[str, Any]], Model]

REACH = 1e6
"""Without a bound, an area stays within this factor of the largest that the model starts with."""

# The power of the area with which each number of a section grows when its shape is kept.
_SIMILAR = dict.fromkeys(SIZES, 0.5) | dict.fromkeys(PROPERTIES, 1.0)
_SIMILAR |= {"Iz": 2.0, "Iy": 2.0, "J": 2.0, "Wz": 1.5, "Wy": 1.5}
_SPAN = 4.0  # of a user's variable between its bounds; about that of an area's logarithm


class Groups(NamedTuple):
    ids: Ids
    of: np.ndarray  # (members,): each one's group, or -1 if it keeps its section


class Space(NamedTuple):
    start: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    groups: int  # the first entries, which are areas

    @property
    def free(self) -> np.ndarray:
        return self.lower < self.upper

    def clip(self, x: np.ndarray) -> np.ndarray:
        return np.clip(x, self.lower, self.upper)

    def grown(self, x: np.ndarray, logarithm: float) -> np.ndarray:
        """The design with all its areas scaled alike, as far as their bounds allow."""
        return self.clip(x + logarithm * (np.arange(len(x)) < self.groups))


class Own(eqx.Module):
    """One of the user's variables. Its logarithm is searched where its bounds are positive and far apart."""

    lower: Numeric
    upper: Numeric

    def value(self, x: Numeric) -> Numeric:
        xp, share = namespace(self, x), x.reshape(self.lower.shape) / _SPAN
        wide, ratio = self._wide()
        return xp.where(wide, self.lower * ratio**share, self.lower + (self.upper - self.lower) * share)

    def position(self, value: np.ndarray) -> np.ndarray:
        wide, ratio = self._wide()
        with np.errstate(all="ignore"):
            linear = (value - self.lower) / (self.upper - self.lower)
            return _SPAN * np.nan_to_num(np.where(wide, np.log(value / self.lower) / np.log(ratio), linear))

    def _wide(self) -> tuple[Numeric, Numeric]:
        xp, wide = namespace(self), (self.lower > 0) & (self.upper > 3 * self.lower)
        return wide, xp.where(wide, self.upper / xp.where(wide, self.lower, 1.0), 1.0)


class Variables(eqx.Module):
    group_of: Numeric
    trend: tuple[Numeric, Numeric] | None  # of a catalogue of sections
    own: tuple[Own, ...]
    groups: int = eqx.field(static=True)
    properties: tuple[str, ...] = eqx.field(static=True)
    names: tuple[str, ...] = eqx.field(static=True)
    update: Update | None = eqx.field(static=True)

    def apply(self, model: Model, x: Numeric) -> Model:
        if self.groups:
            logs = x[: self.groups * len(self.properties)].reshape(-1, self.groups)
            model = self._with_trend(model, logs) if self.trend else self.with_areas(model, jnp.exp(logs[0]))
        return self.with_own(model, x)

    def with_areas(self, model: Model, areas: Numeric) -> Model:
        """Each section is scaled to its group's area, and keeps its proportions."""
        xp = namespace(areas)
        numbers = {name: xp.asarray(v) for name in _SIMILAR if (v := getattr(model, name)) is not None}
        new = xp.where(self.group_of >= 0, areas[self.group_of], numbers["A"])
        scaled = {name: value * (new / numbers["A"]) ** _SIMILAR[name] for name, value in numbers.items()}
        return dataclasses.replace(model, **{k: jnp.asarray(v) for k, v in (scaled | {"A": new}).items()})

    def with_own(self, model: Model, x: Numeric) -> Model:
        if not self.own:
            return model
        values = {name: jnp.asarray(value) for name, value in self.values(x).items()}
        new = model.replace(**values) if self.update is None else self.update(model, values)
        if not isinstance(new, Model) or new.topology != model.topology:
            raise InputError("`update` must return the model that it is given, changed with `model.replace`.")
        return new

    def values(self, x: Numeric) -> dict[str, Numeric]:
        """The user's variables."""
        values, first = {}, self.groups * len(self.properties)
        for name, own in zip(self.names, self.own, strict=True):
            values[name] = own.value(x[first : first + own.lower.size])
            first += own.lower.size
        return values

    def _with_trend(self, model: Model, logs: Numeric) -> Model:
        assert self.trend is not None
        slopes, intercepts = (part[:, None] for part in self.trend)
        values = jnp.exp(intercepts + slopes * logs[0] + logs.at[0].set(0.0))[:, self.group_of]
        numbers = {
            name: jnp.where(self.group_of >= 0, value, getattr(model, name))
            for name, value in zip(self.properties, values, strict=True)
        }
        return dataclasses.replace(model, **numbers)


def groups_of(model: Model, size_areas: bool) -> Groups:
    """The model's groups; without any, each member is its own."""
    groups, of = model.labels.groups, np.full(len(model.members), -1)
    if not size_areas:
        return Groups(Ids("group", 0), of)
    if not groups:
        return Groups(model.members, np.arange(len(of)))
    for position, group in enumerate(groups):
        of[group.members] = position
    return Groups(Ids.of("group", [group.id for group in groups]), of)


def variables_of(
    model: Model,
    groups: Groups,
    sizing: Sizing,
    catalogue: Catalogue | None,
    own: Mapping[str, Any],
    update: Update | None,
) -> tuple[Variables, Space]:
    count, sized = len(groups.ids), groups.of >= 0
    areas = np.zeros(count)
    np.maximum.at(areas, groups.of[sized], np.asarray(model.A)[sized])
    largest = np.clip(np.max(np.asarray(model.A)), sizing.min_area or 0, sizing.max_area or np.inf)
    bounds = (sizing.min_area or largest / REACH, sizing.max_area or largest * REACH)
    lower, upper = np.log(bounds if catalogue is None else catalogue.areas[[0, -1]])
    properties = ("A",) if catalogue is None else catalogue.properties
    columns = [np.stack(np.broadcast_arrays(np.log(areas).clip(lower, upper), lower, upper))]
    columns.append(np.zeros((3, count * (len(properties) - 1))))
    mappings = []
    for name, given in own.items():
        values = _checked(name, given)
        mappings.append(Own(values[1], values[2]))
        columns.append(np.stack([mappings[-1].position(value).ravel() for value in values]))
    trend = None if catalogue is None or catalogue.rows is None else catalogue.trend()
    variables = Variables(groups.of, trend, tuple(mappings), count, properties, tuple(own), update)
    start, lower, upper = np.concatenate(columns, axis=1)
    return variables, Space(start, lower, upper, count)


def _checked(name: str, given: Any) -> list[np.ndarray]:
    place = f"variables['{name}']"
    try:
        start, lower, upper = np.broadcast_arrays(*(np.asarray(part, float) for part in given))
    except (TypeError, ValueError):
        raise InputError(f"{place} must be (start, lower, upper): numbers, or arrays of one shape.") from None
    if not np.isfinite([start, lower, upper]).all():
        raise InputError(f"{place}: the start and both bounds must be finite, as the bounds set its scale.")
    if ((start < lower) | (start > upper)).any():
        raise InputError(f"{place}: the start lies outside its bounds. The order is (start, lower, upper).")
    return [np.array(part) for part in (start, lower, upper)]
