"""Find the modes of a 40-storey space frame beside OpenSeesPy, and time its buckling.

    pip install openseespy
    python examples/benchmarks/vibration.py

OpenSees has cubic elements with consistent mass, so its members are cut until the frequencies agree.
"""

import itertools
from typing import Any

import numpy as np
from contenders.buildings import BEAM, COLUMN, E, G, building, model_of
from harness import Unavailable, duration, in_own_process, print_table, timed

BAYS, STOREYS, MODES, DENSITY, AGREEMENT, MOST_PIECES = 6, 40, 12, 7850.0, 1e-3, 4


def ours() -> dict[str, Any]:
    import jaxfem as jf

    model = model_of(building(BAYS, STOREYS), "linear").replace(density=DENSITY)
    seconds, found = timed(lambda: jf.modes(model, MODES))
    jf.solve(model)  # compiles
    buckling_seconds, _ = timed(lambda: jf.buckling(model, 3))
    return {"seconds": seconds, "frequencies": found.frequencies.tolist(), "buckling": buckling_seconds}


def opensees(pieces: int) -> dict[str, Any]:
    """Only `eigen` is timed."""
    import openseespy.opensees as ops

    frame = building(BAYS, STOREYS)
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    nodes, elements = itertools.count(), itertools.count()

    def node(point: np.ndarray) -> int:
        ops.node(tag := next(nodes), *point.tolist())
        return tag

    joints = [node(point) for point in frame.coordinates]
    for joint in frame.grounded:
        ops.fix(joints[joint], *[1] * 6)
    for along, local_z in enumerate(([0, -1, 0], [1, 0, 0], [0, 1, 0])):
        ops.geomTransf("Linear", along, *local_z)
    for (first, last), is_column in zip(frame.connectivity, frame.is_column, strict=True):
        start, end = frame.coordinates[[first, last]]
        chain = [joints[first], *map(node, np.linspace(start, end, pieces + 1)[1:-1]), joints[last]]
        A, Iz, Iy, J = ((COLUMN if is_column else BEAM)[name] for name in ("A", "Iz", "Iy", "J"))
        properties = A, E, G, J, Iy, Iz, int((end - start).argmax()), "-mass", DENSITY * A, "-cMass"
        for pair in itertools.pairwise(chain):
            ops.element("elasticBeamColumn", next(elements), *pair, *properties)
    ops.numberer("RCM")
    ops.system("Mumps")
    seconds, squares = timed(lambda: ops.eigen(MODES))
    return {"seconds": seconds, "frequencies": (np.sqrt(squares) / (2 * np.pi)).tolist()}


def main() -> None:
    found = in_own_process(__file__, "ours")
    rows = [["jaxfem, 3 buckling modes", duration(found["buckling"]), ""]]
    rows.append([f"jaxfem, {MODES} frequencies", duration(found["seconds"]), ""])
    for pieces in range(1, MOST_PIECES + 1):
        theirs = in_own_process(__file__, "opensees", pieces)
        error = abs(np.divide(theirs["frequencies"], found["frequencies"]) - 1).max()
        rows.append([f"OpenSeesPy, members cut in {pieces}", duration(theirs["seconds"]), f"{error:.1e}"])
        if error <= AGREEMENT:
            break
    print_table(["5,320 members", "Time", "Largest difference"], rows)


if __name__ == "__main__":
    try:
        main()
    except Unavailable as failure:
        raise SystemExit(f"A measurement failed: {failure}") from None
