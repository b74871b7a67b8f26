"""The time from an edit in the browser to the frame that shows its results, for a frame of 50 members.

    python examples/benchmarks/editor.py

Needs Playwright, and Chromium on PATH. The browser and `jaxfem app` share the machine, as a user's do.
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from harness import machine, print_table, timed
from playwright.sync_api import Page, sync_playwright

STOREYS, BAYS, HEIGHT, SPAN = 10, 2, 3, 6
TARGET_MS = 200
# From the last key or click until the frame with the answer has been drawn.
STOPWATCH = """async () => {
  const { state } = await import("./core/state.js");
  const before = state.tables;
  let start = 0;
  onkeydown = onpointerup = (event) => { start = event.timeStamp; };
  window.stopwatch = new Promise((stop) => {
    const observer = new MutationObserver(() => {
      if (state.tables === before || state.solved !== state.tables) return;
      observer.disconnect();
      setTimeout(() => stop(state.reply.statics ? performance.now() - start : null));
    });
    observer.observe(document.getElementById("stage"), { attributes: true });
  });
}"""


def frame() -> dict[str, Any]:
    grid = [(i, j) for j in range(STOREYS + 1) for i in range(BAYS + 1)]
    columns = [{"id": f"c{i}.{j}", "start": f"{i}.{j - 1}", "end": f"{i}.{j}"} for i, j in grid if j]
    beams = [{"id": f"b{i}.{j}", "start": f"{i - 1}.{j}", "end": f"{i}.{j}"} for i, j in grid if i and j]
    return {
        "units": {"length": "m", "force": "kN"},
        "defaults": {"E": "200 GPa", "A": 0.012, "Iz": 2.5e-4},
        "nodes": [{"id": f"{i}.{j}", "x": SPAN * i, "y": HEIGHT * j} for i, j in grid],
        "members": columns + beams,
        "supports": [{"node": f"{i}.0", "fixed": "fixed"} for i in range(BAYS + 1)],
        "nodal_loads": [{"node": f"0.{j + 1}", "fx": 10} for j in range(STOREYS)],
        "member_loads": [
            {"member": beam["id"], "type": "distributed", "direction": "y", "value": -25} for beam in beams
        ],
    }


def click(page: Page, x: float, y: float) -> None:
    left, top = page.evaluate("async at => (await import('./canvas/camera.js')).project(at)", [x, y, 0])
    canvas = page.locator("#canvas").bounding_box()
    assert canvas
    page.mouse.click(canvas["x"] + left, canvas["y"] + top)


def milliseconds(page: Page, edit: Callable[[], object]) -> float:
    page.evaluate(STOPWATCH)
    edit()
    elapsed = page.evaluate("window.stopwatch")
    assert elapsed, "The frame was not solved."
    return elapsed


def changed_values(page: Page) -> list[float]:
    page.keyboard.press("v")
    click(page, 0, STOREYS * HEIGHT)
    field, times = page.locator("#side input[name=fx]"), []
    for force in range(11, 31):
        field.fill(str(force))
        times.append(milliseconds(page, partial(field.press, "Enter")))
    page.keyboard.press("Escape")
    return times


def added_members(page: Page, length: float) -> list[float]:
    """A balcony on each floor. They are taken off again afterwards."""
    page.keyboard.press("b")
    times = []
    for storey in range(1, STOREYS + 1):
        click(page, BAYS * SPAN, storey * HEIGHT)
        times.append(milliseconds(page, partial(click, page, BAYS * SPAN + length, storey * HEIGHT)))
        page.keyboard.press("Escape")
    for _ in times:
        milliseconds(page, partial(page.keyboard.press, "Control+z"))
    return times


def measure(page: Page, address: str) -> list[list[str]]:
    page.set_default_timeout(180_000)
    page.goto(address)
    rows = []
    for analysis in ("Linear", "P-Delta"):
        page.get_by_label("Analysis").select_option(analysis)
        page.wait_for_timeout(100)
        first, _ = timed(partial(page.wait_for_selector, "#stage[aria-busy=false]"))
        print(f"{analysis}: the first answer took {first:.1f} s.")
        page.locator("#canvas").focus()
        added = added_members(page, 2) + added_members(page, 4)
        for edit, times in (("changed value", changed_values(page)), ("added member", added)):
            within = f"{sum(time <= TARGET_MS for time in times)} of {len(times)}"
            rows.append([analysis, edit, f"{statistics.median(times):.0f}", f"{max(times):.0f}", within])
    return rows


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "frame.json")
        path.write_text(json.dumps(frame()))
        command = [sys.executable, "-m", "jaxfem", "app", str(path), "--no-browser", "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                address = server.stdout.readline().split()[-1]
                browser = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=["--disable-gpu"]
                )
                rows = measure(browser.new_page(viewport={"width": 1366, "height": 768}), address)
            finally:
                server.kill()
    print_table(["Analysis", "Edit", "Median, ms", "Slowest, ms", f"Within {TARGET_MS} ms"], rows)


if __name__ == "__main__":
    main()
