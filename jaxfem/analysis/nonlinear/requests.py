"""What the nonlinear analyses refuse, and why."""

from typing import Any

import numpy as np

from jaxfem.analysis.nonlinear.kernel import Before
from jaxfem.arrays import known
from jaxfem.errors import InputError
from jaxfem.model.model import NUMBERS, Model
from jaxfem.results.result import Result

_LOADS = ("loads", "settlements", "gravity", "member_loads", "factors")


def check_large_displacement(model: Model) -> None:
    topology = model.topology
    if model.analysis != "large_displacement":
        return
    if topology.dimension == 3:
        _refuse(
            model,
            topology.is_beam,
            "large_displacement takes bars and plane beams, but no space beams. Use analysis = 'p_delta', or "
            "make it a bar",
        )
    if topology.releases is not None:
        _refuse(
            model,
            topology.releases[..., :2].any(axis=(1, 2)) & topology.is_beam,
            "large_displacement takes hinges (rz), but no sliding ends, as their direction would have to "
            "turn with the member. Use analysis = 'p_delta', or remove the release of ux or uy",
        )
    if model.foundation is not None:
        soil = known(model.foundation)
        _refuse(
            model,
            topology.is_beam if soil is None else soil != 0,
            "a foundation is a small-displacement model of the soil, so large_displacement takes none. Use "
            "analysis = 'p_delta', or put springs at the nodes",
        )


def starting_from(model: Model, after: Any) -> Before:
    """The state of an earlier result, which must be of the same structure."""
    if not isinstance(after, Result):
        raise InputError(f"`after` must be what jf.solve returned, not {type(after).__name__}.")
    earlier, remedy = after.model, "Change only the loads, for example with model.replace(loads=...)."
    same = earlier.topology == model.topology and earlier.analysis == model.analysis
    if not same or after.displacements.shape[:-2] != (len(model.load_sets),):
        raise InputError(f"`after` is a result of another structure, analysis or list of load sets. {remedy}")
    for name in NUMBERS:
        old, new = getattr(earlier, name), getattr(model, name)
        if (old is None) != (new is None):
            raise InputError(f"Only one of the model and `after` has `{name}`. Give the other zeros for it.")
        if name not in _LOADS and (both := known((old, new))) is not None and not np.array_equal(*both):
            raise InputError(f"`after` is a result for another `{name}`, so its state does not fit. {remedy}")
    if model.topology.yields is not None and after.plastic_strains is None:
        raise InputError("`after` has lost its plastic strains. Pass the result that jf.solve returned.")
    return Before(earlier.numbers, after.displacements, after.plastic_strains, after.status)


def _refuse(model: Model, members: np.ndarray, reason: str) -> None:
    for row in np.flatnonzero(members).tolist():
        place = f"members row {row + 1} (member '{model.members[row]}')"
        raise InputError(f"{place}: {reason}.", table="members", row=row)


def path_model(function: str, model: Any, analysis: str | None) -> Model:
    """The model with the geometry in which its load path is followed."""
    if not isinstance(model, Model):
        raise InputError(
            f"jf.{function} needs a Model, not {type(model).__name__}. Make one with jf.load or jf.truss."
        )
    if analysis == "p_delta":
        raise InputError(
            "P-Delta holds only for small rotations on the way up to the critical load, so it has no path to "
            "follow. Use 'large_displacement', or 'linear' for yielding alone."
        )
    if analysis is None:
        # Any other first-order path is a straight line.
        yields = model.analysis == "linear" and model.topology.yields is not None
        analysis = "linear" if yields else "large_displacement"
    model = model if analysis == model.analysis else model.replace(analysis=analysis)
    check_large_displacement(model)
    return model
