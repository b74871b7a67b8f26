"""The same trusses solved by jaxfem and by each peer. Every module runs in a process of its own.

A module gives `build(truss)`, which returns a function from the areas to a dict of arrays: `displacements`
and, if the program has one, the `gradient` of the compliance with respect to the areas.
"""

import statistics
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from harness import median_time

Analysis = Callable[[np.ndarray], dict[str, Any]]


class Truss(NamedTuple):
    coordinates: np.ndarray
    connectivity: np.ndarray
    fixed: np.ndarray
    loads: np.ndarray  # (nodes, 3)
    E: np.ndarray
    A: np.ndarray


def repeat(
    contender: str, problem: str, answers: str, repeats: int, options: dict[str, Any]
) -> dict[str, float]:
    """The median time of an analysis after the first. All areas change each time, so no factor is reused."""
    truss = Truss(**np.load(problem))
    analyse = import_module(f"contenders.{contender}").build(truss, **options)
    np.savez(answers, **analyse(truss.A))
    seconds = []
    for step in range(repeats):
        areas = truss.A * (1.01 + step / 100)
        start = time.perf_counter()
        result = analyse(areas)
        seconds.append(result.get("seconds", time.perf_counter() - start))
    return {"seconds": statistics.median(seconds)}


def first_answer(contender: str, problem: str, answers: str) -> dict[str, float]:
    """One analysis, for the caller to time from the launch of the process."""
    truss = Truss(**np.load(problem))
    np.savez(answers, **import_module(f"contenders.{contender}").build(truss)(truss.A))
    return {}


def many_designs(
    contender: str, problem: str, answers: str, count: int, options: dict[str, Any]
) -> dict[str, float]:
    """The time for each of `count` designs, in the median of three sweeps after the first."""
    truss = Truss(**np.load(problem))
    sweep = import_module(f"contenders.{contender}").build_sweep(truss, **options)
    areas = truss.A * np.random.default_rng(0).uniform(0.5, 1.5, (count, len(truss.A)))
    np.savez(answers, displacements=sweep(areas))
    return {"seconds": median_time(lambda: sweep(areas), 3)[0] / count}
