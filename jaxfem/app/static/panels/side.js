// The side panel and its tabs.

import { eraseSelection } from "../canvas/tools.js";
import { h } from "../core/dom.js";
import { state, update } from "../core/state.js";
import { results } from "../model/results.js";
import { selected, structure } from "../model/structure.js";
import { brief, unitOf } from "../model/text.js";
import { choices, iconButton } from "../shell/buttons.js";
import { casesPanel } from "./cases.js";
import { hint } from "./fields.js";
import { memberPanel } from "./member.js";
import { nodePanel } from "./node.js";
import { propertiesPanel } from "./properties.js";
import { sizingPanel } from "./sizing.js";
import { summaryPanel } from "./summary.js";

/** @type {Record<string, [string, () => Child]>} */
const PANELS = {
  selection: ["Selection", selectionPanel],
  properties: ["Properties", propertiesPanel],
  cases: ["Cases", casesPanel],
  results: ["Results", summaryPanel],
  sizing: ["Sizing", sizingPanel],
};

export function sidePanel() {
  const name = state.panel in PANELS ? state.panel : "selection";
  const tabs = Object.entries(PANELS).map(([own, [text]]) => [own, text]);
  return [
    choices("Panels", tabs, name, (panel) => update({ panel }), "tabs"),
    h("div.panel", { key: name }, PANELS[name][1]()),
  ];
}

/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function selectionPanel() {
  const { nodes, members } = selected();
  if (!nodes.length && !members.length) {
    const all = structure();
    const how = "Click a node or a member to edit it, or step through them with N and M.";
    return [
      h(
        "div.title",
        {},
        h("h2", {}, `${counted(all.nodes.size, "node")}, ${counted(all.members.size, "member")}`),
      ),
      hint(how),
      results() && summaryPanel(),
    ];
  }
  const erase = iconButton("erase", "Delete the selection (Del)", eraseSelection);
  const titled = (
    /** @type {string} */ noun,
    /** @type {{id: string, row: number}[]} */ items,
    /** @type {Child} */ content,
    note = "",
  ) => {
    const title = items.length === 1 ? `${noun} ${items[0].id}` : counted(items.length, noun.toLowerCase());
    // Another selection gets other controls, so that half-typed text cannot land on it.
    return h(
      "div",
      { key: items.map(({ row }) => row).join() },
      h("div.title", {}, h("h2", {}, title), h("span.unit", {}, note), erase),
      content,
    );
  };
  const length = members.length === 1 ? `${brief(members[0].length)} ${unitOf("length")}` : "";
  return [
    members.length > 0 && titled("Member", members, memberPanel(members), length),
    nodes.length > 0 && titled("Node", nodes, nodePanel(nodes)),
  ];
}
