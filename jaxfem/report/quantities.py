"""What each result is called, its unit, and how small a value of it is only round-off."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from jaxfem.elements.axial_law import Regime
from jaxfem.model.model import Model
from jaxfem.model.units import DIMENSIONS
from jaxfem.report.language import legible, number, say
from jaxfem.results.extremes import find_extremes
from jaxfem.results.result import Result

TITLES = {
    "N": "Axial force",
    "Vy": "Shear force",
    "Vz": "Shear force",
    "T": "Torque",
    "My": "Bending moment",
    "Mz": "Bending moment",
    "dy": "Deflection",
    "dz": "Deflection",
    "stress": "Axial stress",
    "stress_max": "Largest normal stress",
    "stress_min": "Smallest normal stress",
    "soil_pressure": "Soil pressure",
}
_SYMBOLS = {"stress_max": "σ max", "stress_min": "σ min", "soil_pressure": "p", "stress": "σ"}
_BY_INITIAL = {"u": "length", "d": "length", "r": "rotation", "f": "force", "N": "force", "V": "force"}
_BY_INITIAL |= {"m": "moment", "M": "moment", "T": "moment", "s": "stress"}
_POWERS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_FAMILIAR = {"N·s²/m": "kg", "N·s²/m⁴": "kg/m³", "kN·s²/m": "t", "kN·s²/m⁴": "t/m³"}
_FAMILIAR |= {"N·s²/mm": "t", "N·s²/mm⁴": "t/mm³"}
_ROUND_OFF = 1e-10


def symbol(quantity: str) -> str:
    return _SYMBOLS.get(quantity, quantity)


def title(quantity: str) -> str:
    name = say(TITLES[quantity])
    return name if quantity.startswith("stress_") else f"{name} {symbol(quantity)}"


def dimension_of(quantity: str) -> str:
    """The key in `DIMENSIONS` of a result such as "ux", "Mz" or "soil_pressure"."""
    return "force per length" if quantity == "soil_pressure" else _BY_INITIAL[quantity[0]]


def unit(model: Model, dimension: str) -> str:
    """Such as "kN·m". It is empty where it would depend on units that the model does not state."""
    if dimension in ("angle", "frequency"):
        return "°" if dimension == "angle" else "Hz"
    powers = DIMENSIONS[dimension][0]
    if model.units is None and (powers.force or powers.length):
        return ""
    length, force = model.units or ("", "")
    factors = list(zip((legible(force), legible(length), "s", "K", "rad"), powers, strict=True))
    above, below = (
        "·".join(
            name + (str(abs(power)).translate(_POWERS) if abs(power) > 1 else "")
            for name, power in factors
            if power * sign > 0
        )
        for sign in (1, -1)
    )
    written = f"{above or 1}/{below}" if below else above
    return _FAMILIAR.get(written, written)


def headed(text: str, model: Model, dimension: str) -> str:
    """Such as "Mz [kN·m]"."""
    return f"{text} [{stated}]" if (stated := unit(model, dimension)) else text


def measured(value: Any, model: Model, dimension: str, digits: int = 4) -> str:
    """Such as "12.5 kN"."""
    return f"{number(value, digits)} {unit(model, dimension)}".rstrip()


def round_off(result: Result, index: int) -> dict[str, float]:
    """By dimension, the size below which a value in this load set is shown as 0."""
    model = result.model
    size, dimension = float(np.max(model.lengths)), model.topology.dimension
    arm = np.where(np.arange(len(model.directions)) < dimension, 1.0, size)
    movement = np.max(abs(np.asarray(result.displacements)[index]) * arm)
    # A structure that only warms or settles has no force to compare with, so its stiffness lends one.
    held = 1e-4 * movement * np.min(np.asarray(model.E) * np.asarray(model.A) / model.lengths)
    reaction = np.max(abs(np.asarray(result.reactions)[index]) / arm)
    force = max(reaction, np.max(abs(np.asarray(result.axial_forces)[index])), held)
    sizes = {"length": movement, "rotation": movement / size, "force": force, "moment": force * size}
    sizes |= {"stress": force / np.max(np.asarray(model.A)), "force per length": force / size}
    return {name: _ROUND_OFF * float(value) for name, value in sizes.items()}


def member_peaks(result: Result, index: int, names: Sequence[str]) -> dict[str, np.ndarray]:
    """For each quantity, the (value and x, members, max and min) of its extremes, without round-off."""
    model, floors = result.model, round_off(result, index)
    if list(names) == ["N"] and model.topology.member_loads is None and model.gravity is None:
        value = np.asarray(result.axial_forces)[index, :, None, None].repeat(2, axis=2)
        x = np.zeros_like(value)
    else:
        value, x = find_extremes(model, result.state(index), np.arange(len(model.members)), names)[:2]
    return {
        name: np.array([cleaned(value[:, i], floors[dimension_of(name)]), x[:, i]])
        for i, name in enumerate(names)
    }


def bar_states(result: Result, index: int) -> dict[int, str]:
    """In words, by member: the bars that are slack or yielding, or that yielded on the way."""
    if result.regimes is None:
        return {}
    regimes = np.asarray(result.regimes)[index]
    strained = False if result.plastic_strains is None else np.asarray(result.plastic_strains)[index] != 0
    words = {Regime.SLACK: say("slack"), Regime.ELASTIC: say("has yielded")}
    special = np.flatnonzero((regimes != Regime.ELASTIC) | strained).tolist()
    return {member: words.get(regimes[member], say("yields")) for member in special}


def cleaned(values: Any, floor: Any = 0.0) -> np.ndarray:
    """The values with 0 for those below `floor`, or lost beside the largest."""
    values = np.asarray(values, float)
    largest = np.max(abs(values), initial=0, where=np.isfinite(values))
    return np.where(abs(values) <= np.maximum(floor, 1e-12 * largest), 0.0, values)
