"""The result of following a load path."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from jaxfem.arrays import Numeric
from jaxfem.errors import InputError
from jaxfem.model.model import Model
from jaxfem.results.result import Id, component_index


class CriticalPoint(NamedTuple):
    """A limit point or a bifurcation."""

    factor: Numeric
    displacements: Numeric  # (nodes, directions)
    shape: Numeric  # (nodes, directions): the movement that meets no stiffness there, with 1 as its largest
    step: int  # its place in the path's arrays


@dataclass(frozen=True, eq=False, repr=False)
class Path:
    """The equilibrium states of one load set, in order from no load."""

    model: Model  # with its imperfection, if it was given one
    factors: Numeric  # (steps,)
    displacements: Numeric  # (steps, nodes, directions), in global axes
    axial_forces: Numeric  # (steps, members)
    stable: np.ndarray  # (steps,): whether the state could carry its load as a dead weight
    limit_points: tuple[CriticalPoint, ...]
    bifurcations: tuple[CriticalPoint, ...]
    complete: bool  # whether it reached the displacement that was asked for

    def displacement(self, node: Id, direction: str) -> Numeric:
        """(steps,)"""
        component = component_index(direction, self.model.directions)
        return self.displacements[:, self.model.nodes.index(node), component]

    def __repr__(self) -> str:
        counts = f"{len(self.limit_points)} limit points, {len(self.bifurcations)} bifurcations"
        return f"<Path: {len(self.factors)} steps, {counts}>"


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """What `jf.trace` returns: a path for each load set, and the displacement that was watched."""

    model: Model
    node: str
    direction: str
    paths: dict[str, Path]

    def path(self, case: Id | None = None) -> Path:
        """The path of a load set, whose name may be left out when there is only one."""
        if case is None and len(self.paths) == 1:
            return next(iter(self.paths.values()))
        if str(case) not in self.paths:
            raise InputError(f"Name one of the traced load sets with `case`: {list(self.paths)!r}.")
        return self.paths[str(case)]

    def nested(self) -> dict[str, Any]:
        """The dictionary that `jaxfem trace --json` prints."""
        model = self.model
        data = {"title": model.title, "units": model.units and model.units._asdict()}
        data |= {"analysis": model.analysis, "node": self.node, "direction": self.direction}
        return data | {"cases": {name: self._nested(path) for name, path in self.paths.items()}}

    def _nested(self, path: Path) -> dict[str, Any]:
        watched = (path.displacement(self.node, self.direction) + 0.0).tolist()

        def listed(points: tuple[CriticalPoint, ...]) -> list[dict[str, Any]]:
            return [
                {"factor": float(point.factor), "displacement": watched[point.step], "step": point.step}
                for point in points
            ]

        return {
            "complete": path.complete,
            "limit_points": listed(path.limit_points),
            "bifurcations": listed(path.bifurcations),
            "factors": path.factors.tolist(),
            "displacements": watched,
            "stable": path.stable.tolist(),
        }

    def __repr__(self) -> str:
        return f"<Trace of {self.model!r}: {self.paths!r}>"

    def _repr_png_(self) -> bytes | None:
        import jaxfem

        return jaxfem.plot.preview(self)
