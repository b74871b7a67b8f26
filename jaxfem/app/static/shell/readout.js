// The values under the pointer.

import { camera, project } from "../canvas/camera.js";
import { ordinate } from "../canvas/paint.js";
import { activeTool } from "../canvas/tools.js";
import { byId, h, render } from "../core/dom.js";
import { state } from "../core/state.js";
import { influenceShares, results, shownView, spans } from "../model/results.js";
import { structure } from "../model/structure.js";
import { brief, figure, resultText, symbolOf, unitOf } from "../model/text.js";

const GAP = 18;

export function renderReadout() {
  const { hover } = state;
  const [box, content] = [
    byId("readout"),
    hover && ["select", "pan"].includes(activeTool()) ? valuesAt(hover) : null,
  ];
  const point =
    hover && (hover.node || hover.member || !structure().inSpace)
      ? hover.at.slice(0, structure().inSpace ? 3 : 2)
      : [];
  render(byId("position"), point.map(brief).join(", "));
  render(box, content);
  box.hidden = !content;
  if (!hover || !content) return;
  const [size, room] = [
    [box.offsetWidth, box.offsetHeight],
    [camera.width, camera.height],
  ];
  const [left, top] = project(hover.at).map((at, i) => {
    const [before, after] = [at - GAP - size[i], at + GAP];
    return after + size[i] > room[i] || (ordinate[i] > 3 && before > 0) ? before : after;
  });
  Object.assign(box.style, { left: `${left}px`, top: `${top}px` });
}

/** @param {Spot} spot */
function valuesAt({ node, member, x = 0 }) {
  const solved = results();
  const span = member && spans().find(({ id }) => id === member.id);
  if (!solved) return null;
  if (node) return listed(`Node ${node.id}`, solved.atNode(node.id));
  if (!span) return null;
  const forces = member.isBar
    ? ["N"]
    : [
        ...solved.forceNames,
        ...(member.onSoil && solved.statics.series.soil_pressure ? ["soil_pressure"] : []),
      ];
  const shifts = solved.movement(span, x).slice(0, span.axes.length);
  const share = influenceShares()?.[span.index];
  return listed(
    `Member ${span.id} at ${brief(x)} ${unitOf("length")}`,
    [
      ...forces.map((name) => /** @type {[string, number]} */ ([name, solved.at(name, span, x)])),
      ...shifts.map(
        (value, i) => /** @type {[string, number]} */ ([`u${"xyz"[i]}`, solved.cleaned("u", value)]),
      ),
    ],
    share !== undefined && [h("dt.shown", {}, "share"), h("dd.shown", {}, `${figure(100 * share)}%`)],
  );
}

/** @param {string} title @param {[string, number][]} values @param {Child} more */
function listed(title, values, more = null) {
  const line = (/** @type {[string, number]} */ [name, value]) => {
    const props = { class: name === shownView() && "shown" };
    return [h("dt", props, symbolOf(name)), h("dd", props, resultText(name, value))];
  };
  return [h("b", {}, title), h("dl", {}, values.map(line), more)];
}
