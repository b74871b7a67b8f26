"""Time jaxfem beside OpenSeesPy, torch-fem and PARDISO, each in its own process, and compare the answers.

    pip install openseespy pypardiso torch==2.13.0 torch-fem
    python examples/benchmarks/peers.py [ROW ...]

A peer that is not installed is reported and left out.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from harness import Unavailable, duration, in_own_process, machine, print_table, run, timed

import jaxfem as jf

HERE = Path(__file__).parent
PEERS = {"opensees": "OpenSeesPy", "torch_fem": "torch-fem", "pardiso": "bare PARDISO"}
AGREEMENT = 1e-6
HEADER = ("Work", "jaxfem", "Compared with", "Its figure", "Ratio", "Target", "Answers differ by")

Row = tuple[str, ...]


class Measured(NamedTuple):
    seconds: float
    memory: float
    answers: dict[str, np.ndarray]


def seventy_two_bars() -> Any:
    """The four-storey tower of the sizing literature, in pounds and inches, under its first load case."""
    tower = jf.generators.tower(4, height=240, base=120, top=120, E=1e7, A=1.0)
    loads = np.zeros((20, 3))
    loads[16] = 5000, 5000, -5000
    connectivity, fixed = tower.topology.connectivity, tower.topology.fixed
    return jf.truss(tower.coordinates, connectivity, E=tower.E, A=tower.A, fixed=fixed, loads=loads)


class Bench:
    def __init__(self, folder: Path, torch_python: str, plot: Path) -> None:
        self.folder, self.torch_python, self.plot = folder, torch_python, plot
        self.measure = cache(self._measure)

    def _problem(self, name: str) -> str:
        """`name` is a generator and its size, such as roof-112."""
        path, (kind, size) = self.folder / f"{name}.npz", name.split("-")
        if not path.exists():
            model = seventy_two_bars() if kind == "tower" else getattr(jf.generators, kind)(int(size))
            arrays = {key: getattr(model, key) for key in ("coordinates", "E", "A")}
            links = {key: getattr(model.topology, key) for key in ("connectivity", "fixed")}
            np.savez(path, **arrays, **links, loads=model.numbers.loads[0])
        return str(path)

    def _measure(
        self, contender: str, problem: str, work: str = "repeat", solver: str = ""
    ) -> Measured | None:
        print(f"{problem}: {solver or contender}, {work}", file=sys.stderr, flush=True)
        answers, size = self.folder / "answers.npz", int(problem.split("-")[1])
        extra = {
            "repeat": (
                1 if size > 200 and contender != "ours" else 3 if size > 200 else 7,
                {"solver": solver} if solver else {},
            ),
            "many_designs": (10_000,),
        }
        try:
            result = in_own_process(
                HERE / "contenders/__init__.py",
                work,
                *(contender, self._problem(problem), str(answers), *extra.get(work, ())),
                python=self.torch_python if contender == "torch_fem" else sys.executable,
            )
        except Unavailable as error:
            if contender == "ours":
                raise
            print(f"  left out: {error}", file=sys.stderr)
            return None
        with np.load(answers) as arrays:
            return Measured(
                result.get("seconds", result["process_seconds"]), result["peak_memory"], dict(arrays)
            )


def compare(work: str, ours: Any, name: str, theirs: Measured | None, target: float) -> Row:
    if theirs is None:
        return work, duration(ours.seconds), name, "not run", "", "", ""
    shared = {"displacements", "gradient"} & ours.answers.keys() & theirs.answers.keys()
    errors = [
        np.abs(ours.answers[key] - theirs.answers[key]).max() / np.abs(ours.answers[key]).max()
        for key in shared
    ]
    if not all(error < AGREEMENT for error in errors):
        raise SystemExit(f"{work}: jaxfem and {name} disagree, by {np.max(errors):.1e} of the largest value.")
    ratio, difference = ours.seconds / theirs.seconds, f"{max(errors):.0e}" if errors else ""
    times = duration(ours.seconds), name, duration(theirs.seconds)
    return work, *times, f"{ratio:.2g}", verdict(ratio, target), difference


def verdict(value: float, target: float, unit: str = "") -> str:
    return f"≤ {target:g}{unit}, {'met' if value <= target else 'MISSED'}"


def memory(ours: Any, opensees: Measured | None, gigabytes: float) -> Row:
    theirs = (
        (f"{opensees.memory / 1e9:.2f} GB", f"{ours.memory / opensees.memory:.2g}")
        if opensees
        else ("not run", "")
    )
    target = verdict(ours.memory / 1e9, gigabytes, " GB")
    return "its peak memory", f"{ours.memory / 1e9:.2f} GB", PEERS["opensees"], *theirs, target, ""


def roof(bench: Bench) -> Iterator[Row]:
    ours = bench.measure("ours", "roof-112")
    for peer, target in (("opensees", 0.5), ("torch_fem", 0.25), ("pardiso", 1.5)):
        theirs = bench.measure(peer, "roof-112")
        yield compare("100,352-bar roof, value and gradient", ours, PEERS[peer], theirs, target)
    yield memory(ours, bench.measure("opensees", "roof-112"), 1)


def million(bench: Bench) -> Iterator[Row]:
    ours, theirs = (bench.measure(contender, "roof-354") for contender in ("ours", "opensees"))
    yield compare("1,002,528-bar roof, value and gradient", ours, PEERS["opensees"], theirs, 0.3)
    yield memory(ours, theirs, 3)


def first(bench: Bench) -> Iterator[Row]:
    ours, theirs = (
        bench.measure(contender, "roof-354", "first_answer") for contender in ("ours", "opensees")
    )
    yield compare("1,002,528-bar roof, first answer of a new process", ours, PEERS["opensees"], theirs, 0.5)


def cube(bench: Bench) -> Iterator[Row]:
    theirs = bench.measure("torch_fem", "cube-24")
    for solver in ("auto", "cg"):
        ours = bench.measure("ours", "cube-24", solver=solver)
        yield compare(
            f"102,024-bar cube, value and gradient, `{solver}`", ours, PEERS["torch_fem"], theirs, 0.5
        )


def multifrontal(bench: Bench) -> Iterator[Row]:
    ours: Any = bench.measure("ours", "roof-112", solver="multifrontal")
    yield compare(
        "100,352-bar roof, `multifrontal`", ours, "`sparse`", bench.measure("ours", "roof-112"), 2.5
    )
    seconds = float(ours.answers["preparation"])
    yield "its planning and compilation", duration(seconds), "", "", "", verdict(seconds, 10, " s"), ""


def multifrontal_million(bench: Bench) -> Iterator[Row]:
    ours, theirs = bench.measure("ours", "roof-354", solver="multifrontal"), bench.measure("ours", "roof-354")
    row = compare("1,002,528-bar roof, `multifrontal`", ours, "`sparse`", theirs, np.inf)
    yield *row[:5], "runs, met", row[6]


def designs(bench: Bench) -> Iterator[Row]:
    ours, theirs = (bench.measure(contender, "tower-4", "many_designs") for contender in ("ours", "opensees"))
    yield compare("72-bar truss, each of 10,000 designs", ours, PEERS["opensees"], theirs, 0.05)


def start(bench: Bench) -> Iterator[Row]:
    solve = [sys.executable, "-m", "jaxfem", "solve", str(HERE.parent / "portal_frame.toml")]
    commands, settings = (solve, [sys.executable, "-c", "import jax"]), {"JAXFEM_CACHE": str(bench.folder)}
    run(solve, settings)
    rounds = [
        [timed(lambda command=command: run(command, settings))[0] for command in commands] for _ in range(7)
    ]
    ours, bare = (Measured(statistics.median(times), 0, {}) for times in zip(*rounds, strict=True))
    yield compare("`jaxfem solve` on the portal frame, after one run", ours, "`import jax`", bare, 2)


def scaling(bench: Bench) -> Iterator[Row]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    lines = [
        ("jaxfem, value and gradient", "ours", {}, 354),
        ("jaxfem multifrontal, value and gradient", "ours", {"solver": "multifrontal"}, 354),
        ("torch-fem, value and gradient", "torch_fem", {}, 112),
        ("OpenSeesPy, solve alone", "opensees", {}, 354),
        ("PARDISO, factorisation and solve alone", "pardiso", {}, 354),
    ]
    for label, contender, options, largest in lines:
        found = {
            n: bench.measure(contender, f"roof-{n}", **options) for n in (11, 35, 112, 354) if n <= largest
        }
        if points := [(8 * bays**2, result.seconds) for bays, result in found.items() if result]:
            axes.loglog(*zip(*points, strict=True), "o-" if contender == "ours" else "s--", label=label)
    axes.set(xlabel="Bars in the double-layer roof", ylabel="Seconds for each new design")
    axes.set_title(machine(), fontsize="medium")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(bench.plot, dpi=150)
    print(f"Drew {bench.plot}", file=sys.stderr)
    return iter(())


ROWS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    row.__name__: row
    for row in (roof, million, first, cube, multifrontal, multifrontal_million, designs, start, scaling)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; by default all")
    parser.add_argument("--plot", type=Path, default=Path("scaling.png"), help="where `scaling` draws")
    parser.add_argument("--torch-python", default=sys.executable, help="the Python that has torch-fem")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"there is no row {unknown.pop()}; choose from {', '.join(ROWS)}")
    from jaxfem.linalg.backends import library

    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.torch_python, arguments.plot)
        rows = [row for name in arguments.rows or ROWS for row in ROWS[name](bench)]
    print(f"{machine()}; `sparse` uses {library()}\n")
    if rows:
        print_table(HEADER, rows)


if __name__ == "__main__":
    main()
