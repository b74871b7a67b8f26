"""How long a roof of 100,352 bars takes to load in each format, beside Python's own parser on the same file.

Run `python examples/benchmarks/reading.py [BAYS] [FORMAT ...]`. Halving the bays quarters the model.
"""

import csv
import json
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import jaxfem as jf

PARSERS: dict[str, Callable[[Path], object] | None] = {
    "json": lambda path: json.loads(path.read_text()),
    "csv": lambda path: [list(csv.reader(file.read_text().splitlines())) for file in path.iterdir()],
    "npz": None,
    "toml": lambda path: tomllib.loads(path.read_text()),
    "xlsx": None,
}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main(bays: str = "112", *formats: str) -> None:
    model = jf.generators.roof(int(bays))
    print(
        f"{len(model.members):,} bars\n\n| Format | MB | Save, s | Load, s | Parser alone, s |\n{'|---' * 5}|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in formats or PARSERS:
            path = Path(folder, "roof" if name == "csv" else f"roof.{name}")
            saving, loading = seconds(partial(jf.save, model, path)), seconds(partial(jf.load, path))
            parsing = f"{seconds(partial(parser, path)):.2f}" if (parser := PARSERS[name]) else ""
            size = sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
            print(f"| {name} | {size / 1e6:.1f} | {saving:.2f} | {loading:.2f} | {parsing} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
