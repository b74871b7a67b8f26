"""Size double-layer roofs with one area per bar, beside a fully stressed design scaled to feasibility.

    python examples/benchmarks/sizing.py [BAYS ...]

35 bays have 9,800 bars, and 112 have 100,352. Each roof is sized in its own process, compiling included.
"""

import argparse
from typing import Any

import numpy as np
from harness import duration, in_own_process, machine, peak_memory, print_table, timed

import jaxfem as jf

STRESS, SAG, LEAST_AREA, DENSITY = 250e6, 0.02, 1e-4, 7850.0
RESIZINGS = 50
HEADER = (
    "Bars",
    "Time",
    "Peak memory",
    "Analyses",
    "Violation",
    "Residual",
    "Mass",
    "Fully stressed",
    "Ratio",
)


def ratios(model: jf.Model) -> tuple[np.ndarray, float]:
    """Each bar's stress, and the largest deflection, over what is allowed."""
    result = jf.solve(model)
    return abs(result.stresses[0]) / STRESS, abs(np.asarray(result.displacements)[..., 2]).max() / SAG


def fully_stressed_mass(model: jf.Model) -> float:
    """Resize each bar by its stress ratio, then scale all alike until every limit holds."""
    for _ in range(RESIZINGS):
        model = model.replace(A=np.maximum(np.asarray(model.A) * ratios(model)[0], LEAST_AREA))
    stress, sag = ratios(model)
    return float(DENSITY * np.asarray(model.A) @ model.lengths * max(stress.max(), sag, 1.0))


def size(bays: int) -> dict[str, Any]:
    model = jf.generators.roof(bays, density=DENSITY)
    limits = {"tension": STRESS, "compression": STRESS, "displacement": {"uz": SAG}, "min_area": LEAST_AREA}
    seconds, design = timed(lambda: jf.optimize(model, **limits))
    stress, sag = ratios(design.model)
    return {
        "bars": len(model.members),
        "seconds": seconds,
        "peak_memory": peak_memory(),
        "analyses": design.analyses,
        "violation": max(stress.max() - 1, sag - 1, 0.0),
        "residual": design.optimality,
        "mass": design.mass,
        "fully_stressed": fully_stressed_mass(model),
    }


def row(found: dict[str, Any]) -> list[str]:
    return [
        f"{found['bars']:,}",
        duration(found["seconds"]),
        f"{found['peak_memory'] / 1e9:.2f} GB",
        str(found["analyses"]),
        f"{found['violation']:.1g}",
        f"{found['residual']:.1e}",
        f"{found['mass']:,.0f} kg",
        f"{found['fully_stressed']:,.0f} kg",
        f"{found['mass'] / found['fully_stressed']:.3f}",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("bays", nargs="*", type=int, default=[35, 112])
    sizes = parser.parse_args().bays
    print(machine())
    print_table(HEADER, [row(in_own_process(__file__, "size", bays)) for bays in sizes])
