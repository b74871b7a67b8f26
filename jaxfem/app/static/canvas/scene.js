// One frame of the drawing.

import { state } from "../core/state.js";
import { axis, distance, largest, minus, plus } from "../core/vectors.js";
import {
  answer,
  influenceShares,
  pointOn,
  results,
  shownDesign,
  shownView,
  spans,
} from "../model/results.js";
import { probeOf, structure } from "../model/structure.js";
import { brief, figure, unitOf } from "../model/text.js";
import { onScreen, project } from "./camera.js";
import { barColours, drawDiagram, drawReactions } from "./diagrams.js";
import { drawGrid } from "./grid.js";
import { drawLoads } from "./loads.js";
import { drawHighlights, drawIds, drawMembers } from "./members.js";
import {
  area,
  arrow,
  COLOURS,
  clear,
  context,
  disc,
  label,
  line,
  signedColour,
  turningArrow,
  writeLabels,
} from "./paint.js";
import { drawDeflection, drawMechanism, drawMode } from "./shapes.js";
import { drawSupports } from "./supports.js";

/** Draw everything, and say whether something is moving. */
export function drawScene() {
  const view = shownDesign() ? "sizing" : shownView();
  const { frame, mechanism, buckling } = answer() ?? {};
  const solved = results();
  const mode = view === "buckling" ? (buckling?.[state.mode] ?? buckling?.[0]) : undefined;
  const moves = frame && mechanism && !state.pen;
  clear();
  drawGrid();
  drawHighlights();
  const colours = memberColours(view);
  if (solved && view in solved.statics.extremes && !colours.size) drawDiagram(solved, view);
  drawSupports();
  drawMembers(Boolean(mode || moves || (view === "deflection" && solved?.peak("dy"))), colours);
  context.globalAlpha = view === "model" || !solved ? 1 : 0.75;
  if (!solved || ["model", "deflection", "reactions"].includes(view)) drawLoads();
  context.globalAlpha = 1;
  if (solved && view === "deflection") drawDeflection(solved);
  if (solved && view === "reactions") drawReactions(solved);
  if (mode) drawMode(mode.along);
  if (view === "influence") drawProbe();
  const isMoving = moves ? drawMechanism(frame, mechanism) : false;
  drawIds(view === "model" || !solved);
  drawGesture();
  writeLabels();
  return isMoving;
}

/** @param {string} view @returns {Map<string, string>} */
function memberColours(view) {
  const solved = results();
  if (view === "N" && solved?.forceNames.length === 1) return barColours(solved);
  const design = shownDesign();
  const values = design?.utilisation.map((used) => used ?? 0) ?? influenceShares();
  if (!values) return new Map();
  const most = largest(values) || 1;
  return new Map(
    spans().map((span) => {
      const value = values[span.index];
      const share = design ? (value > 1.001 ? -1 : value) : value / most;
      const text = `${figure(100 * value, 2)}%`;
      const middle = project(pointOn(span, span.length / 2));
      if (Math.abs(share) > 0.03) label(text, middle, [0, 0], COLOURS.ink, 1 + Math.abs(share));
      return [span.id, signedColour(share)];
    }),
  );
}

function drawProbe() {
  const probe = probeOf();
  const node = probe && structure().nodes.get(probe.node);
  if (!node) return;
  const [at, along] = [project(node.at), onScreen(axis("xyz".indexOf(probe.direction[1])))];
  if (probe.direction[0] === "r") turningArrow(at, 1, COLOURS.buckling);
  else arrow(at, plus(at, along, 46), COLOURS.buckling, 2.5);
  disc(at, 6, COLOURS.buckling);
}

function drawGesture() {
  const { pen, hover, box, tool } = state;
  if (box) {
    const [[left, top], [right, bottom]] = box;
    const corners = [
      [left, top],
      [right, top],
      [right, bottom],
      [left, bottom],
      [left, top],
    ];
    area(corners, `${COLOURS.hover}14`);
    line(corners, COLOURS.hover, 1, [4, 3]);
  }
  if (pen) disc(project(pen), 4, COLOURS.hover);
  if (!hover || structure().inSpace) return;
  if (pen && distance(pen, hover.at) > 0) {
    const [dx, dy] = minus(hover.at, pen);
    const text = `${figure(distance(pen, hover.at), 4)} ${unitOf("length")}  ${brief(Math.round((Math.atan2(dy, dx) * 1800) / Math.PI) / 10)}°`;
    line([project(pen), project(hover.at)], COLOURS.hover, 2, [7, 5]);
    label(text, plus(project(hover.at), [8, -8]), [1, -1], COLOURS.hover, 9);
  }
  if (["beam", "bar"].includes(tool) || (tool === "split" && hover.member)) {
    disc(project(hover.at), 4.5, COLOURS.paper, COLOURS.hover);
  }
}
