"""What several chapters need of a result: its extremes, and the load sets and rows worth printing."""

import numpy as np

from jaxfem.report.language import count, say
from jaxfem.report.quantities import member_peaks
from jaxfem.results import extremes
from jaxfem.results.result import Result

LONG = 100
"""A table of results with more members or nodes than this keeps only those that govern."""
_GOVERNING = 10
_MOST_SETS, _MOST_SETS_IF_LARGE = 12, 4


class Findings:
    def __init__(self, result: Result) -> None:
        self.result, model = result, result.model
        self.solved: list[int] = np.flatnonzero(result.ok).tolist()
        self.governing = [index for index in self.solved if index in model.labels.governing]
        names = extremes.extreme_names(model) if model.topology.has_beams else ("N",)
        self.peaks = {index: member_peaks(result, index, names) for index in self.solved}
        self.quantities = [name for name in names if any(self.shows(i, name) for i in self.solved)]

    def shows(self, index: int, name: str) -> bool:
        """Whether a quantity is anything but zero in a load set."""
        return bool(np.nan_to_num(self.peaks[index][name][0]).any())

    def envelope(self, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The value, position and load set of the extremes, each (members, max and min)."""
        found = np.array([self.peaks[index][name] for index in self.governing])
        value, x, which = extremes.governing(found[:, 0], found[:, 1])
        return value, x, np.array(self.governing)[which]

    def leaders(self, name: str) -> list[tuple[int, int]]:
        """(0, member) for the greatest positive value, and (1, member) for the least negative one."""
        signed = np.nan_to_num(self.envelope(name)[0]) * [1, -1]
        return [
            (sense, int(signed[:, sense].argmax())) for sense in senses(name) if signed[:, sense].max() > 0
        ]

    def detailed(self) -> list[int]:
        """The load sets that get a section: all, or where they are many, those that govern something."""
        most = _MOST_SETS if len(self.result.model.members) <= LONG else _MOST_SETS_IF_LARGE
        if len(self.solved) <= most or not self.governing:
            return self.solved[:most]
        moved = abs(
            np.asarray(self.result.displacements)[self.governing, :, : self.result.model.topology.dimension]
        )
        leading = {self.governing[int(moved.max(axis=(1, 2)).argmax())]}
        for name in self.quantities:
            which = self.envelope(name)[2]
            leading |= {int(which[member, sense]) for sense, member in self.leaders(name)}
        return sorted(leading)


def senses(name: str) -> tuple[int, ...]:
    """Which of the greatest (0) and the least (1) of a quantity matter."""
    return {"stress_max": (0,), "stress_min": (1,)}.get(name, (0, 1))


def titled(text: str, shown: int, total: int) -> str:
    return (
        text
        if shown == total
        else f"{text} " + say("({shown} governing of {total})", shown=shown, total=count(total))
    )


def governing_rows(values: np.ndarray) -> np.ndarray:
    """All rows of (rows, columns); or of too many, each column's extremes and the largest, largest first."""
    if len(values) <= LONG:
        return np.arange(len(values))
    values = np.nan_to_num(values)
    size = abs(values).max(axis=1)
    varied = values[:, np.ptp(values, axis=0) > 0]
    ranked = [*varied.argmax(axis=0), *varied.argmin(axis=0), *np.argsort(-size, kind="stable")[:_GOVERNING]]
    rows = np.array(list(dict.fromkeys(ranked))[: max(_GOVERNING, 2 * varied.shape[1])])
    return rows[np.argsort(-size[rows], kind="stable")]
