"""Arguments that several commands share."""

import argparse
import os

from jaxfem.errors import InputError
from jaxfem.formats.files import load
from jaxfem.linalg.choice import SOLVERS
from jaxfem.model.model import ANALYSES, Model


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file in any format, or a folder of CSV files")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print only JSON on standard output")


def add_analysis(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--analysis", choices=ANALYSES, help="instead of the model's own")


def add_solver(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--solver", choices=SOLVERS, default="auto", help="the linear solver (default: auto)")
    parser.add_argument("--device", choices=("cpu", "gpu"), help="where to compute (default: a GPU if any)")


def load_model(arguments: argparse.Namespace) -> Model:
    """The model that the command names, on its `--device` and with its `--analysis`."""
    if getattr(arguments, "device", None):
        _use_device(arguments.device)
    model = load(arguments.model)
    analysis = getattr(arguments, "analysis", None)
    return model.replace(analysis=analysis) if analysis else model


def check_not_the_model(arguments: argparse.Namespace, output: str) -> None:
    if os.path.exists(output) and os.path.samefile(arguments.model, output):
        raise InputError(f"-o '{output}' is the model itself, which would be lost. Choose another name.")


def _use_device(kind: str) -> None:
    import jax

    try:
        jax.config.update("jax_default_device", jax.devices(kind)[0])
    except RuntimeError:
        raise InputError(
            f"--device {kind}: JAX finds no such device here. For an NVIDIA GPU, run "
            "`pip install '.[cuda]'` in the jaxfem checkout; otherwise leave out --device."
        ) from None
