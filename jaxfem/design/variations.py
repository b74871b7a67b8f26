"""Designs described by text, such as "A:chords=1e-3:4e-3": sweeps and random samples of a model."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxfem.errors import InputError, suggestion
from jaxfem.model.model import MEMBER_NUMBERS, Model

_MOST_DESIGNS = 10**8
_LOADS = ("loads", "member_loads", "gravity", "settlements")


class Variation(NamedTuple):
    label: str
    name: str  # a member property, or "loads" for a factor on every load
    members: np.ndarray
    low: float
    high: float


def parse_variation(model: Model, text: str) -> Variation:
    label, _, bounds = text.rpartition("=")
    name, _, target = label.partition(":")
    try:
        low, high = map(float, bounds.split(":"))
    except ValueError:
        low = high = math.nan
    if not (label and math.isfinite(low) and math.isfinite(high)):
        raise InputError(
            f"'{text}': write PROPERTY=LOW:HIGH, or PROPERTY:GROUP=LOW:HIGH for a group or a member."
        )
    names = ["loads", *(key for key in MEMBER_NUMBERS if getattr(model, key) is not None)]
    if name not in names:
        raise InputError(f"'{text}': the model has no property '{name}' to vary. {suggestion(name, names)}")
    if name == "loads" and target:
        raise InputError(f"'{text}': `loads` is one factor on all loads, and takes no group.")
    members, groups = (
        np.full(len(model.members), not target),
        {group.id: group.members for group in model.labels.groups},
    )
    if target:
        members[groups[target] if target in groups else model.members.index(target)] = True
    return Variation(label, name, members, low, high)


def sweep(variations: Sequence[Variation], steps: int) -> np.ndarray:
    """(designs, variations): every combination of equally spaced values."""
    _check_count(steps, steps ** len(variations))
    grids = np.meshgrid(*(np.linspace(one.low, one.high, steps) for one in variations), indexing="ij")
    return np.stack([grid.ravel() for grid in grids], axis=1)


def samples(variations: Sequence[Variation], count: int, seed: int) -> np.ndarray:
    """(designs, variations): independent and uniform."""
    _check_count(count, count)
    low, high = np.array([(one.low, one.high) for one in variations]).T
    return low + (high - low) * np.random.default_rng(abs(seed)).random((count, len(variations)))


def varied(model: Model, variations: Sequence[Variation], design: jax.Array) -> Model:
    for one, value in zip(variations, design, strict=True):
        if one.name == "loads":
            model = model.replace(
                **{key: value * getattr(model, key) for key in _LOADS if getattr(model, key) is not None}
            )
        else:
            model = model.replace(**{one.name: jnp.where(one.members, value, getattr(model, one.name))})
    return model


def _check_count(asked: int, designs: int) -> None:
    if asked < 1 or designs > _MOST_DESIGNS:
        raise InputError(
            f"A study takes 1 to {_MOST_DESIGNS:,} designs. Change --steps or --samples from {asked}."
        )
