// Force diagrams, soil pressure and reactions.

import { cached, state } from "../core/state.js";
import { axis, distance, minus, plus, times, unit } from "../core/vectors.js";
import { climb, pointOn, spans } from "../model/results.js";
import { structure } from "../model/structure.js";
import { resultFigure, resultText } from "../model/text.js";
import { onScreen, project } from "./camera.js";
import { drawAction } from "./loads.js";
import { area, COLOURS, label, line, markOrdinate, signedColour } from "./paint.js";
import { drawingScale } from "./scales.js";

/** @typedef {import("../model/results.js").Results} Results @typedef {import("../model/results.js").Span} Span */

const SHORTEST_LABELLED = 12; // pixels

/** Where a positive value is drawn: moments on the side in tension, soil pressure underneath. @param {string} name @param {Span} span */
function positiveSide(name, span) {
  const side = span.axes[["Vz", "My"].includes(name) ? 2 : 1];
  if (name === "soil_pressure") return times(side, side[span.axes.length - 1] < -1e-6 ? 1 : -1);
  return times(side, name[0] === "M" ? -1 : 1);
}

/** A truss shows its forces by colour, as diagrams would cover each other. @param {Results} results */
export function barColours(results) {
  const peak = results.peak("N") || 1;
  return new Map(
    spans().map((span) => {
      const value = results.at("N", span, span.length / 2);
      const share = Math.abs(value) / peak;
      const colour = value < 0 ? COLOURS.negative : value ? COLOURS.positive : COLOURS.muted;
      label(resultFigure("N", value), project(pointOn(span, span.length / 2)), [0, 0], colour, 1 + share);
      return [span.id, signedColour(Math.sign(value) * (0.25 + 0.75 * share))];
    }),
  );
}

/** @param {Results} results @param {string} name */
export function drawDiagram(results, name) {
  const peak = results.peak(name);
  if (!peak) return;
  const scale = drawingScale(name, peak);
  const curves = results.sampled(name);
  for (const span of spans()) {
    const side = positiveSide(name, span);
    const place = (/** @type {number} */ x, value = 0) =>
      project(plus(pointOn(span, x), side, value * scale));
    for (const run of runsOfOneSign(curves[span.index])) {
      const colour = run.some(({ value }) => value < 0) ? COLOURS.negative : COLOURS.positive;
      const outline = [
        place(run[0].x),
        ...run.map(({ x, value }) => place(x, value)),
        place(run[run.length - 1].x),
      ];
      area(outline, `${colour}24`);
      line(outline, colour, 1.5);
    }
    const along = unit(minus(place(span.length), place(0)));
    const hasRoom = distance(place(0), place(span.length)) > SHORTEST_LABELLED;
    for (const { x, value } of hasRoom ? landmarksBySpan(results, name)[span.index] : []) {
      const inward = x < 1e-6 * span.length ? 1 : x > (1 - 1e-6) * span.length ? -1 : 0;
      const away = plus(times(unit(onScreen(side)), Math.sign(value)), along, 0.9 * inward);
      const colour = value < 0 ? COLOURS.negative : COLOURS.positive;
      label(resultFigure(name, value), place(x, value), away, colour, 1 + Math.abs(value) / peak);
    }
    const { member, x = 0 } = state.hover ?? {};
    if (member?.id === span.id) markOrdinate(place(x), place(x, results.at(name, span, x)));
  }
}

/** @param {{x: number, value: number}[]} points */
function runsOfOneSign(points) {
  const runs = [[points[0]]];
  let sign = Math.sign(points[0].value);
  points.slice(1).forEach((point, i) => {
    const last = points[i];
    if (sign * point.value < 0) {
      const zero = { x: last.x + ((point.x - last.x) * last.value) / (last.value - point.value), value: 0 };
      runs[runs.length - 1].push(zero);
      runs.push([zero]);
    }
    sign = Math.sign(point.value) || sign;
    runs[runs.length - 1].push(point);
  });
  return runs.filter((run) => run.some(({ value }) => value));
}

const landmarksBySpan = cached((/** @type {Results} */ results, /** @type {string} */ name) =>
  spans().map((span) => landmarks(results, name, span, results.sampled(name)[span.index])),
);

/** The values worth writing: at the ends, the peaks, jumps and kinks.
 * @param {Results} results @param {string} name @param {Span} span @param {{x: number, value: number}[]} points */
function landmarks(results, name, span, points) {
  const [most, least] = results.extremes(name, span);
  if (most.value - least.value <= 1e-6 * results.peak(name))
    return most.value ? [{ ...most, x: span.length / 2 }] : [];
  const corners = points.filter((point, i) => {
    if (i === 0 || i === points.length - 1) return true;
    const twin = [points[i - 1], points[i + 1]].find(({ x }) => Math.abs(x - point.x) < 1e-9 * span.length);
    if (!twin) return false;
    const isPeak =
      (point.value - points[Math.max(0, i - 2)].value) *
        (point.value - points[Math.min(points.length - 1, i + 2)].value) >
      0;
    const isKink =
      name[0] === "M" &&
      Math.abs(shearJump(results, name, span, point.x)) > (1e-4 * results.peak(name)) / span.length;
    return Math.abs(twin.value - point.value) > 1e-6 * results.peak(name) || (isPeak && isKink);
  });
  const near = (/** @type {{x: number, value: number}} */ peak) =>
    corners.some(
      ({ x, value }) =>
        resultFigure(name, value) === resultFigure(name, peak.value) &&
        Math.abs(x - peak.x) < span.length / 4,
    );
  const humps = points.slice(1, -1).flatMap(({ x, value }, i) => {
    const [before, after] = [points[i], points[i + 2]];
    const isHump =
      before.x < x && x < after.x && [before, after].every((point) => (value - point.value) * value > 0);
    if (!isHump || Math.abs(value) < 0.05 * results.peak(name)) return [];
    const top = climb((at) => value * results.at(name, span, at), x, (after.x - x) / 2, span.length);
    return { x: top, value: results.at(name, span, top) };
  });
  corners.push(...humps);
  return [...corners, ...[most, least].filter((peak) => !near(peak))].filter(({ value }) => value);
}

/** @param {Results} results @param {string} moment @param {Span} span @param {number} x */
function shearJump(results, moment, span, x) {
  const shear = moment === "Mz" ? "Vy" : "Vz";
  return results.at(shear, span, x) - results.at(shear, span, x - 1e-7 * span.length);
}

/** @param {Results} results */
export function drawReactions(results) {
  for (const index of results.statics.supported) {
    const node = structure().nodes.get(results.frame.nodes[index]);
    if (!node) continue;
    for (const [name, value] of results.reactions(index)) {
      const direction = axis("xyz".indexOf(name[1]));
      const text = resultText(name, Math.abs(value));
      if (value) drawAction(project(node.at), direction, value, name[0] === "m", text, COLOURS.reaction, 27);
    }
  }
}
