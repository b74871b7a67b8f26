// The bar along the bottom: typed points, the tool's hint, the grid, and what the server is doing.

import { activeTool, TOOLS } from "../canvas/tools.js";
import { h } from "../core/dom.js";
import { notify, state, update } from "../core/state.js";
import { in3d, plus, tidy } from "../core/vectors.js";
import { spotAt } from "../model/drawing.js";
import { answer } from "../model/results.js";
import { selected, structure } from "../model/structure.js";
import { numberOrText, unitOf } from "../model/text.js";
import { checkbox, textInput } from "../panels/fields.js";

const FORMS = "x, y · @dx, dy · @length<angle · an id";
const IN_SPACE = "Drag to orbit, with Shift to pan. Edit the geometry in the tables.";

export function statusBar() {
  const { inSpace } = structure();
  const hint = inSpace && activeTool() === "select" ? IN_SPACE : TOOLS[activeTool()].hint;
  return [
    h("input", {
      id: "entry",
      type: "text",
      autocomplete: "off",
      placeholder: inSpace ? "an id" : "x, y or id",
      title: FORMS,
      "aria-label": `Point: ${FORMS}`,
      onkeydown: enter,
    }),
    h("span.hint", {}, hint),
    !inSpace && [
      h("label", {}, "Grid", textInput(String(state.grid), setGrid, { id: "grid" }), unitOf("length")),
      checkbox("Snap", state.snap, (snap) => update({ snap })),
    ],
    checkbox("Ids", state.showIds, (showIds) => update({ showIds })),
    h("span", { id: "activity", "data-state": activity()[0] }, activity()[1]),
  ];
}

function activity() {
  if (state.activity === "offline") return ["fault", "No server"];
  if (state.activity === "compiling") return ["busy", "Compiling…"];
  if (state.activity === "solving") return ["busy", "Solving…"];
  return answer()?.error
    ? ["fault", "No result"]
    : answer()?.statics
      ? ["solved", "Solved"]
      : ["empty", "Ready"];
}

/** @param {string} text */
function setGrid(text) {
  const grid = Number(text);
  if (grid > 0 && Number.isFinite(grid)) update({ grid });
  else notify("The grid's spacing must be a positive number.");
}

/** A typed point does what a click there would. @param {KeyboardEvent & {target: HTMLInputElement}} event */
function enter({ key, target }) {
  if (key !== "Enter") return;
  const text = target.value.trim();
  const spot = text ? spotNamed(text) : null;
  if (text && !spot) return notify(`'${text}' is no point or id. Type ${FORMS.replaceAll(" · ", "  or  ")}.`);
  target.value = "";
  if (spot) TOOLS[activeTool()].use(spot);
  else update({ pen: null });
}

/** @param {string} text @returns {Spot | null} */
function spotNamed(text) {
  const { nodes, members } = structure();
  const [node, member] = [nodes.get(text), members.get(text)];
  if (node) return { at: node.at, node };
  if (member)
    return spotAt(structure(), plus(member.start.at, plus(member.end.at, member.start.at, -1), 0.5));
  const [a, b, ...rest] = text
    .replace(/^@\s*/, "")
    .split(/\s*[,;<]\s*|\s+/)
    .map(numberOrText);
  if (typeof a !== "number" || typeof b !== "number" || rest.length || structure().inSpace) return null;
  const angle = (b * Math.PI) / 180;
  const step = text.includes("<")
    ? [Math.cos(angle), Math.sin(angle)].map((share) => a * Number(share.toFixed(15)))
    : [a, b];
  const origin = text[0] === "@" ? (state.pen ?? selected().nodes[0]?.at ?? []) : [];
  return spotAt(structure(), plus(in3d(step), origin).map(tidy));
}
