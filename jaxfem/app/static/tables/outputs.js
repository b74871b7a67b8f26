// The results as tables.

import { spans } from "../model/results.js";
import { displayUnit, resultFigure, symbolOf } from "../model/text.js";

/** @typedef {import("../model/results.js").Results} Results */
/** @typedef {{heads: string[], count: number, row: (index: number) => string[]}} Output */

const head = (/** @type {string} */ name, where = "") =>
  `${symbolOf(name)} ${where}\n${displayUnit(name).name}`;
const figures = (/** @type {[string, number][]} */ pairs) => pairs.map((pair) => resultFigure(...pair));

/** @type {Record<string, (solved: Results) => Output>} */
export const OUTPUTS = {
  displacements: (solved) => ({
    heads: ["Node", ...solved.frame.directions.map((name) => head(name))],
    count: solved.frame.nodes.length,
    row: (node) => [solved.frame.nodes[node], ...figures(solved.displacements(node))],
  }),
  reactions: (solved) => ({
    heads: ["Node", ...solved.frame.forces.map((name) => head(name))],
    count: solved.statics.supported.length,
    row: (i) => [
      solved.frame.nodes[solved.statics.supported[i]],
      ...figures(solved.reactions(solved.statics.supported[i])),
    ],
  }),
  member_forces: (solved) => ({
    heads: [
      "Member",
      ...solved.forceNames.flatMap((name) =>
        ["start", "end", "max", "min"].map((where) => head(name, where)),
      ),
    ],
    count: spans().length,
    row: (i) => [spans()[i].id, ...solved.forceNames.flatMap((name) => solved.keyFigures(name, spans()[i]))],
  }),
};
