"""What `jaxfem buckling` and `jaxfem modes` share."""

import argparse
from typing import Any

import numpy as np

from jaxfem.cli import options
from jaxfem.cli.output import print_table
from jaxfem.model.model import Model

_ROUND_OFF = 1e-9


def configure(parser: argparse.ArgumentParser, modes: int) -> None:
    options.add_model(parser)
    parser.add_argument("--modes", type=int, default=modes, metavar="N", help=f"how many (default: {modes})")
    parser.add_argument("--shapes", action="store_true", help="also print each shape at the joints")
    options.add_solver(parser)
    options.add_json(parser)


def nested_shapes(model: Model, shapes: np.ndarray) -> list[dict[str, Any]]:
    return [
        {
            node: dict(zip(model.directions, row, strict=True))
            for node, row in zip(model.nodes, shape, strict=True)
        }
        for shape in (shapes + 0.0).tolist()
    ]


def print_shapes(model: Model, shapes: np.ndarray, size: float) -> None:
    """`size` is a translation that is typical of the shapes."""
    arm = np.where(np.arange(shapes.shape[-1]) < model.topology.dimension, 1.0, np.max(model.lengths))
    for mode, shape in enumerate(shapes, 1):
        shape = shape * (abs(shape) * arm > _ROUND_OFF * size)
        print_table(
            f"Shape {mode}", {"node": model.nodes, **dict(zip(model.directions, shape.T, strict=True))}
        )
