"""What `jf.buckling` and `jf.modes` check alike, and how they report a failure."""

from numbers import Integral
from typing import Any

import jax
import numpy as np

from jaxfem.analysis.eigen.matrices import Unsolved
from jaxfem.analysis.eigen.refinement import Problem
from jaxfem.analysis.eigen.spectrum import Spectrum
from jaxfem.analysis.mechanism import mechanism_error
from jaxfem.arrays import Numeric
from jaxfem.assembly.layout import plan_of
from jaxfem.assembly.pencil import Outline, flattened
from jaxfem.assembly.strands import Coefficients
from jaxfem.errors import AnalysisError, InputError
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
    """Solve on the host, or raise the error that says why not."""
    idle = plan_of(model.topology).layout(model).idle
    idle = None if idle is None else np.asarray(idle, float)
    outline = Outline.of(model.topology, coefficients)
    try:
        return Spectrum(Problem(outline, wanted, flattened(coefficients), idle, float(ceiling)))
    except Unsolved as failure:
        if failure.status == Status.MECHANISM:
            raise mechanism_error(model) from None
        if failure.status == Status.INVALID:
            raise InputError(
                "The model's numbers are too large or too small to compute with. Use other units."
            ) from None
        raise AnalysisError(
            "The search for the modes did not converge. Ask for fewer modes, split a member that has over a "
            "thousand waves, join very short members, or bring very different stiffnesses closer together."
        ) from None
