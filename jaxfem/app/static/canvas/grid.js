// The grid of a plane model, and the axes of a space model.

import { state } from "../core/state.js";
import { axis, norm, plus, roundDown, tidy } from "../core/vectors.js";
import { structure } from "../model/structure.js";
import { brief } from "../model/text.js";
import { camera, onScreen, project, unproject } from "./camera.js";
import { arrow, COLOURS, label, line } from "./paint.js";

export function drawGrid() {
  if (structure().inSpace) return drawAxes();
  const round = roundDown(130 / camera.zoom);
  const isOnGrid = tidy(round / state.grid) % 1 === 0;
  const numbered = isOnGrid ? round : state.grid * Math.max(1, roundDown(130 / (state.grid * camera.zoom)));
  if (state.grid * camera.zoom > 7) drawLines(state.grid, COLOURS.grid, false);
  drawLines(numbered, COLOURS.majorGrid, true);
}

/** @param {number} step @param {string} colour @param {boolean} isNumbered */
function drawLines(step, colour, isNumbered) {
  const [low, high] = [unproject([0, camera.height]), unproject([camera.width, 0])];
  for (const side of [0, 1]) {
    const first = Math.ceil(low[side] / step);
    for (let i = 0; i <= Math.min(1000, high[side] / step - first); i++) {
      const value = tidy((first + i) * step);
      const at = Math.round(project([value, value, 0])[side]) + 0.5;
      const ends = side
        ? [
            [2, at],
            [camera.width, at],
          ]
        : [
            [at, camera.height - 2],
            [at, 0],
          ];
      line(ends, value ? colour : "#c8ced7");
      if (isNumbered) label(brief(value), ends[0], side ? [1, 0] : [0, -1], "#8b95a5", -1);
    }
  }
}

function drawAxes() {
  const origin = [56, camera.height - 52];
  ["x", "y", "z"].forEach((name, i) => {
    const direction = onScreen(axis(i));
    if (norm(direction) < 0.1) return;
    arrow(origin, plus(origin, direction, 36), COLOURS.muted, 1.2);
    label(name, plus(origin, direction, 36), direction, COLOURS.muted);
  });
}
