"""The solvers by name, and what `auto` picks."""

from importlib import import_module

import jax

from jaxfem.errors import InputError, suggestion
from jaxfem.linalg.interface import Pattern, Solver

SOLVERS = ("auto", "dense", "sparse", "multifrontal", "cg")
_DENSE_UP_TO = 400
_DENSE_LIMIT = 20_000


def choose(name: str, unknowns: int) -> str:
    """The solver that `name` stands for at this size, on the default device."""
    if name not in SOLVERS:
        raise InputError(f"There is no solver '{name}'. {suggestion(str(name), SOLVERS)}")
    if name == "dense" and unknowns > _DENSE_LIMIT:
        raise InputError(f"{unknowns:,} unknowns are too many for the dense solver. Use solver 'auto'.")
    if name == "auto":
        name = "dense" if unknowns <= _DENSE_UP_TO else "sparse" if _platform() == "cpu" else "multifrontal"
    if name == "sparse":  # a wrong JAXFEM_SPARSE is reported here, as compiled code cannot raise
        import_module("jaxfem.linalg.backends").library()
    return name


def _platform() -> str:
    device = jax.config.jax_default_device  # pyright: ignore[reportAttributeAccessIssue]
    return jax.default_backend() if device is None else getattr(device, "platform", device)


def plan(name: str, pattern: Pattern) -> Solver:
    """Plan the solver of that name. Its module is imported only now, to keep start-up short."""
    return getattr(import_module(f"jaxfem.linalg.{name}"), name.capitalize()).plan(pattern)
