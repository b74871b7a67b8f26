"""Solve 1,000 trusses with changing values and topologies, and show that memory stays flat.

    python examples/benchmarks/memory.py [--solver sparse] [--sizes 4]

Every solve has new areas. Every fifth has a new topology: one of a few roofs, with its joints renumbered and
some more of them held. The exit code is 1 if memory grows by over 5 % in the second half.
"""

import argparse
from typing import Any

import numpy as np
from harness import machine, print_table, resident_memory

import jaxfem as jf

SOLVES, PER_TOPOLOGY, READINGS, FLAT = 1000, 5, 10, 0.05


def shuffled_roof(bays: int, rng: np.random.Generator) -> Any:
    roof = jf.generators.roof(bays)
    order = rng.permutation(len(roof.nodes))
    fixed = roof.fixed | (rng.random((len(order), 1)) < 0.01)
    coordinates, loads = np.asarray(roof.coordinates)[order], np.asarray(roof.loads)[:, order]
    connectivity = np.argsort(order)[roof.connectivity]
    return jf.truss(coordinates, connectivity, E=roof.E, A=roof.A, fixed=fixed[order], loads=loads)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--sizes", type=int, default=4, help="how many sizes of roof take turns")
    arguments, rng, readings = parser.parse_args(), np.random.default_rng(0), {}
    for topology in range(SOLVES // PER_TOPOLOGY):
        model = shuffled_roof(20 + topology % arguments.sizes, rng)
        for _ in range(PER_TOPOLOGY):
            areas = rng.uniform(5e-4, 2e-3, len(model.members))
            if not jf.solve(model.replace(A=areas), solver=arguments.solver).residual[0] < 1e-9:
                raise SystemExit("A solution is out of balance.")
        if (done := (topology + 1) * PER_TOPOLOGY) % (SOLVES // READINGS) == 0:
            readings[done] = resident_memory()
    print(f"{machine()}\n")
    print_table(
        ("Solves", *map(str, readings)), [("MB", *(f"{size / 1e6:.0f}" for size in readings.values()))]
    )
    growth = readings[SOLVES] / readings[SOLVES // 2] - 1
    print(f"\nMemory changed by {growth:+.1%} in the second half.")
    raise SystemExit(int(growth > FLAT))


if __name__ == "__main__":
    main()
