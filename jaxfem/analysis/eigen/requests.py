"""What `jf.buckling` and `jf.modes` check alike, and how they report a failure."""

from numbers import Integral
from typing import Any

import jax
import numpy as np

from jaxfem.analysis.eigen.refinement import Problem
from jaxfem.analysis.eigen.spectrum import Spectrum
from jaxfem.analysis.mechanism import mechanism_error
from jaxfem.arrays import Numeric
from jaxfem.assembly.layout import plan_of
from jaxfem.assembly.pencil import Outline, flattened
from jaxfem.assembly.strands import Coefficients
from jaxfem.errors import AnalysisError, InputError, listing
from jaxfem.model.model import Model, Numbers
from jaxfem.results.status import Status

_MOST_MODES = 2000


def check_request(function: str, model: Any, modes: Any) -> int:
    if not isinstance(model, Model):
        raise InputError(
            f"jf.{function} needs a Model, not {type(model).__name__}. Make one with jf.load or jf.truss."
        )
    if isinstance(modes, bool) or not isinstance(modes, Integral) or not 1 <= int(modes) <= _MOST_MODES:
        raise InputError(
            f"The number of modes must be a whole number from 1 to {_MOST_MODES}, not {modes!r}."
        )
    return int(modes)


def host_numbers(model: Model) -> Numbers:
    return jax.tree.map(lambda leaf: np.asarray(leaf, float), model.numbers)


def spectrum_of(model: Model, coefficients: Coefficients, wanted: int, ceiling: Numeric = np.inf) -> Spectrum:
    """Solve on the host. Raises `Unsolved`."""
    idle = plan_of(model.topology).layout(model).idle
    idle = None if idle is None else np.asarray(idle, float)
    outline = Outline.of(model.topology, coefficients)
    return Spectrum(Problem(outline, wanted, flattened(coefficients), idle, float(ceiling)))


def member_names(model: Model, chosen: np.ndarray) -> str:
    return listing([f"'{model.members[int(member)]}'" for member in np.flatnonzero(chosen)])


def explained(
    model: Model, status: Status, set_index: int | None = None, slack: str = ""
) -> InputError | AnalysisError:
    """The error for a failed eigenproblem: that of a load set with these `slack` bars, if one is named."""
    place = "" if set_index is None else f"Load set '{model.load_sets[set_index]}': "
    if status == Status.INVALID:
        return InputError("The model's numbers are too large or too small to compute with. Use other units.")
    if status != Status.MECHANISM:
        return AnalysisError(
            f"{place}{'the' if place else 'The'} search for the modes did not converge. Ask for fewer modes, "
            "split a member that has over a thousand waves, join very short members, or bring very "
            "different stiffnesses closer together."
        )
    if not slack:
        return mechanism_error(model)
    return AnalysisError(
        f"{place}bar {slack} is slack, as it carries no force, and that leaves the structure a mechanism. "
        "Add the side load or the prestress that makes the bracing taut."
    )
