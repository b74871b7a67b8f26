"""Trace a shallow lattice dome past its limit load, beside OpenSeesPy's `corotTruss`.

    python examples/benchmarks/snap_through.py [--rings 34] [--steps 5 20 40]

Both programs go to the same sag of the crown in at least the same number of steps, each in a process of its
own. jaxfem locates the limit point. OpenSees steps the sag, and a parabola through its three highest loads
gives the peak, so its limit load gains digits with more steps.
"""

import argparse
from typing import Any

import harness
import numpy as np

E, AREA, SPAN, RISE, LOAD = 2e11, 1e-3, 60.0, 6.0, 1e3


def dome(rings: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]:
    """A hexagon of triangles on a sphere: its points, bars, pinned edge, loads, and the sag to reach."""
    i, j = (index.ravel() - rings for index in np.indices((2 * rings + 1,) * 2))
    ring = np.max(np.abs([i, j, i + j]), axis=0)
    inside = np.flatnonzero(ring <= rings)
    inside = inside[np.argsort(ring[inside], kind="stable")]
    i, j, ring = i[inside], j[inside], ring[inside]
    number = {place: node for node, place in enumerate(zip(i.tolist(), j.tolist(), strict=True))}
    pairs = (
        (node, number.get((a + da, b + db)))
        for (a, b), node in number.items()
        for da, db in ((1, 0), (0, 1), (-1, 1))
    )
    bars = np.array(
        [(start, end) for start, end in pairs if end is not None and min(ring[start], ring[end]) < rings]
    )
    plan = SPAN / 2 / rings * np.c_[i + j / 2, j * 3**0.5 / 2]
    radius = (SPAN**2 / 4 + RISE**2) / (2 * RISE)
    points = np.c_[plan, np.sqrt(radius**2 - (plan**2).sum(1)) - radius + RISE]
    loads = np.zeros(points.shape)
    loads[0, 2] = -LOAD
    return points, bars, ring == rings, loads, points[0, 2] - points[1, 2]


def ours(rings: int, steps: int) -> dict[str, Any]:
    import jaxfem as jf

    points, bars, pinned, loads, sag = dome(rings)

    def trace() -> Any:
        model = jf.truss(points, bars, E=E, A=AREA, fixed=np.c_[pinned, pinned, pinned], loads=loads)
        return jf.trace(model, (0, "uz", -sag), steps=steps).path()

    first, _ = harness.timed(trace)
    again, path = harness.timed(trace)
    return {
        "first": first,
        "again": again,
        "limit": path.limit_points[0].factor,
        "steps": len(path.factors) - 1,
    }


def opensees(rings: int, steps: int, system: str) -> dict[str, Any]:
    import openseespy.opensees as ops

    points, bars, pinned, loads, sag = dome(rings)

    def trace() -> list[float]:
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 3)
        for tag, point in enumerate(points.tolist(), 1):
            ops.node(tag, *point)
        for node in np.flatnonzero(pinned).tolist():
            ops.fix(node + 1, 1, 1, 1)
        ops.uniaxialMaterial("Elastic", 1, E)
        for tag, ends in enumerate((bars + 1).tolist(), 1):
            ops.element("corotTruss", tag, *ends, AREA, 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        ops.load(1, *loads[0].tolist())
        ops.constraints("Plain")
        ops.numberer("Plain" if system == "Mumps" else "RCM")
        ops.system(system)
        ops.test("NormDispIncr", 1e-6 * sag, 20)
        ops.algorithm("Newton")
        ops.integrator("DisplacementControl", 1, 3, -sag / steps)
        ops.analysis("Static")
        factors = [0.0]
        for _ in range(steps):
            if ops.analyze(1):
                raise RuntimeError("OpenSees found no equilibrium.")
            factors.append(ops.getLoadFactor(1))
        return factors

    seconds, factors = harness.timed(trace)
    top = int(np.argmax(factors))
    before, peak, after = factors[top - 1 : top + 2]
    limit = peak + (after - before) ** 2 / (8 * (2 * peak - before - after))
    return {"first": seconds, "again": seconds, "limit": limit, "steps": steps}


def main() -> None:
    parser = argparse.ArgumentParser(description="Trace a lattice dome beside OpenSeesPy.")
    parser.add_argument("--rings", type=int, default=34, help="of joints around the crown (default: 34)")
    parser.add_argument("--steps", type=int, nargs="+", default=[5, 20, 40], help="to the final sag")
    parser.add_argument("--system", default="Mumps", help="OpenSees' solver (default: Mumps)")
    arguments = parser.parse_args()
    print(f"{len(dome(arguments.rings)[1]):,} bars on {harness.machine()}\n")
    rows = []
    for name, function, more in (("jaxfem", "ours", ()), ("OpenSeesPy", "opensees", (arguments.system,))):
        for steps in arguments.steps:
            try:
                run = harness.in_own_process(__file__, function, arguments.rings, steps, *more)
            except harness.Unavailable as error:
                print(f"{name} did not run: {error}\n")
                break
            times = (harness.duration(run[key]) for key in ("first", "again"))
            rows.append([name, str(run["steps"]), f"{run['limit']:.7g}", *times])
    harness.print_table(["program", "steps", "limit load factor", "first trace", "once compiled"], rows)


if __name__ == "__main__":
    main()
