"""`jf.solve`: choose the analysis, run it, and report what went wrong."""

import warnings
from collections.abc import Callable

from jaxfem.analysis.failures import raise_failures
from jaxfem.analysis.linear import solve_linear
from jaxfem.arrays import is_traced, known
from jaxfem.assembly.layout import plan_of
from jaxfem.errors import InputError, ModelWarning
from jaxfem.model.model import Model
from jaxfem.results.result import Result
from jaxfem.results.solution import Solution


def solve(model: Model, *, analysis: str | None = None, solver: str = "auto") -> Result:
    """Solve every load set.

    `analysis` is "linear", "p_delta" or "large_displacement", and by default the model's own. `solver` is
    "auto", "dense", "sparse", "multifrontal" or "cg". A mechanism, buckling or a failure to converge raises
    `AnalysisError`; under jit or vmap that load set holds NaN instead, and `result.status` says why.
    """
    if not isinstance(model, Model):
        raise InputError(
            f"jf.solve needs a Model, not {type(model).__name__}. Make one with jf.load or jf.truss."
        )
    if analysis is not None and analysis != model.analysis:
        model = model.replace(analysis=analysis)
    plan = plan_of(model.topology)
    result = Result(model, *_kernel(model)(model.numbers, plan.layout(model), plan.solver(solver)))
    status = known(result.status)
    if status is not None and status.any() and (plain := known(result)) is not None:
        raise_failures(plain if is_traced(result) else result)
    if not is_traced(result):
        for message in result.warnings:
            warnings.warn(message, ModelWarning, stacklevel=2)
    return result


def _kernel(model: Model) -> Callable[..., Solution]:
    topology = model.topology
    if model.analysis == "large_displacement" or topology.carries is not None or topology.yields is not None:
        raise InputError("Large displacements, yielding and one-way members are not available.")
    if model.analysis == "p_delta":
        from jaxfem.analysis.p_delta import solve_p_delta

        return solve_p_delta
    return solve_linear
