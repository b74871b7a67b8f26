"""A differentiable structural solver on JAX, for trusses, beams and frames.

The names in `__all__` are the public interface. The subpackages are private.
"""

import os
from importlib import import_module
from typing import Any

import jax

# Single precision cannot resolve a stiff structure.
if "JAX_ENABLE_X64" not in os.environ:
    jax.config.update("jax_enable_x64", True)

__version__ = "0.1.0"

# Each name is imported on first use, so that start-up pays only for what it needs.
_HOMES = {
    "AnalysisError": "errors",
    "InputError": "errors",
    "ModelWarning": "errors",
    "Model": "model.model",
    "Builder": "model.builder",
    "truss": "model.from_arrays",
    "frame": "model.from_arrays",
    "from_tables": "model.from_tables",
    "to_tables": "model.to_tables",
    "Result": "results.result",
    "Status": "results.status",
    "solve": "analysis.solve",
    "buckling": "analysis.buckling",
    "modes": "analysis.modes",
    "trace": "analysis.trace",
    "sensitivity": "design.sensitivity",
    "optimize": "design.optimize",
    "study": "design.study",
    "hetenyi": "foundation.hetenyi",
    "load": "formats.files",
    "save": "formats.files",
    "write_report": "report.document",
}
_MODULES = {
    "sections": "model.sections",
    "generators": "model.generators",
    "soil": "model.soil",
    "plot": "report.plot",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        value = import_module(f"jaxfem.{_MODULES[name]}")
    elif name in _HOMES:
        value = getattr(import_module(f"jaxfem.{_HOMES[name]}"), name)
    else:
        raise AttributeError(f"module 'jaxfem' has no attribute {name!r}")
    globals()[name] = value
    return value
