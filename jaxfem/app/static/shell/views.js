// Choosing what the drawing shows, and the caption that says what that is.

import { magnification } from "../canvas/shapes.js";
import { h } from "../core/dom.js";
import { state, update } from "../core/state.js";
import { norm } from "../core/vectors.js";
import { answer, influenceShares, results, shownDesign, shownView, views } from "../model/results.js";
import {
  caseNames,
  DIRECTIONS,
  present,
  probeOf,
  rowsOf,
  shownFactors,
  shownLoadSet,
  structure,
} from "../model/structure.js";
import { brief, displayUnit, figure, resultText } from "../model/text.js";
import { dropdown } from "../panels/fields.js";
import { toggleTables } from "../tables/drawer.js";
import { button, choices, icon } from "./buttons.js";

/** @type {Record<string, string>} */
const DIAGRAMS = { N: "Axial force", V: "Shear force", T: "Torque", M: "Bending moment", s: "Soil pressure" };

export function viewBar() {
  const sets = [...caseNames(), ...rowsOf(state.tables, "combinations").map((row) => row.id)];
  const choose = (/** @type {string} */ view) =>
    update({ view, panel: shownDesign() ? "results" : state.panel });
  return [
    choices("Views", views(), shownDesign() ? undefined : shownView(), choose, "tabs"),
    sets.length > 1 &&
      h(
        "label",
        {},
        h("span.name", {}, "Loads"),
        dropdown(
          shownLoadSet(),
          sets.map((id) => [id, id]),
          (loadSet) => update({ loadSet }),
          { id: "load-set" },
        ),
      ),
    button([icon("tables"), "Tables"], toggleTables, {
      "aria-pressed": Boolean(state.table),
      title: "Tables (T)",
    }),
  ];
}

/** @param {string} title @param {...Child} rest */
const captioned = (title, ...rest) => h("div.caption", { key: title }, h("b", {}, title), rest);
/** @param {string} text */
const note = (text) => h("span.name", {}, text);
/** @param {string} negative @param {string} positive */
const legend = (negative, positive) => [
  h("span.swatch.positive", {}, positive),
  h("span.swatch.negative", {}, negative),
];

function sizeSlider() {
  const oninput = (/** @type {Cell} */ { target }) => update({ scale: 2 ** (target.value / 4) });
  const value = String(Math.round(4 * Math.log2(state.scale)));
  return h("input", {
    type: "range",
    min: "-12",
    max: "12",
    value,
    oninput,
    "aria-label": "Size of the diagram",
    title: "Size of the diagram",
  });
}

export function caption() {
  const [view, solved] = [shownView(), results()];
  if (shownDesign())
    return captioned("Sized design", note("The share of its allowed stress that each member uses"));
  if (view === "buckling" && answer()?.buckling) return bucklingCaption();
  if (view === "model") return loadsCaption();
  if (!solved) return null;
  if (view === "influence") return influenceCaption();
  if (view === "deflection") {
    const peak = norm(solved.deflected.largest.movement);
    return captioned(
      "Deflection",
      peak
        ? [
            note(
              `up to ${resultText("u", peak)}, drawn × ${brief(Number(magnification(solved).toPrecision(2)))}`,
            ),
            sizeSlider(),
          ]
        : note("none: add a load"),
    );
  }
  if (view === "reactions") return captioned("Reactions", note("acting on the structure"));
  if (view === "buckling") return null;
  const unit = displayUnit(view).name;
  const title = DIAGRAMS[view[0]] + (unit && ` in ${unit}`);
  if (!solved.peak(view)) return captioned(title, note("zero everywhere"));
  const signs = {
    N: legend("compression", "tension"),
    M: note("on the side in tension"),
    s: legend("pulls", "bears"),
  }[view[0]];
  return captioned(title, signs, solved.forceNames.length > 1 && sizeSlider());
}

function loadsCaption() {
  if (caseNames().includes(shownLoadSet())) return null;
  const terms = [...shownFactors()].flatMap(([name, factor]) => (factor ? `${factor} × ${name}` : []));
  return captioned("Factored loads", note(terms.join(" + ")));
}

function bucklingCaption() {
  const modes = answer()?.buckling ?? [];
  if (!modes.length) return captioned("Buckling", note("none: these loads compress nothing that can buckle"));
  const options = modes.map(({ factor }, i) => [String(i), figure(factor)]);
  const shown = String(modes[state.mode] ? state.mode : 0);
  return captioned(
    "Critical load factors",
    choices("Buckling modes", options, shown, (mode) => update({ mode: Number(mode) })),
    sizeSlider(),
  );
}

function influenceCaption() {
  const probe = probeOf();
  if (!probe)
    return captioned("Influence", note("Click a node, to see which members its displacement comes from"));
  const pairs = (/** @type {string[]} */ ids) => ids.map((id) => [id, id]);
  const choose = (/** @type {string} */ key) => (/** @type {string} */ value) =>
    update({ probe: { ...probe, [key]: value } });
  const value =
    results()
      ?.atNode(probe.node)
      .find(([name]) => name === probe.direction)?.[1] ?? 0;
  return captioned(
    "Influence on",
    dropdown(probe.direction, pairs(present(DIRECTIONS)), choose("direction"), { "aria-label": "Direction" }),
    note("at"),
    dropdown(probe.node, pairs([...structure().nodes.keys()].slice(0, 500)), choose("node"), {
      "aria-label": "Node",
    }),
    h("b", {}, `= ${resultText(probe.direction, value)}`),
    influenceShares() && legend("stiffening raises it", "stiffening lowers it"),
  );
}
