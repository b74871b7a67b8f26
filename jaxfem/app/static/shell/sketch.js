// A thumbnail of a model.

import { between, bounds, largest, minus, plus } from "../core/vectors.js";
import { rowsOf, structureOf } from "../model/structure.js";

/** The members, supports and soil, as an SVG path within 160 by 70. @param {Tables} tables */
export function sketch(tables) {
  const { nodes, members, inSpace } = structureOf(tables);
  if (!nodes.size) return "";
  const flat = (/** @type {Vec} */ [x, y, z]) =>
    inSpace ? [0.88 * x - 0.48 * y, -0.2 * x - 0.36 * y - 0.91 * z] : [x, -y];
  const [low, high] = bounds([...nodes.values()].map(({ at }) => flat(at)));
  const [width, height] = minus(high, low);
  const scale = 1 / (largest([width / 140, height / 56]) || 1);
  const place = (/** @type {Vec} */ at) =>
    plus([80, 32], minus(flat(at), between(low, high, 0.5)), scale).join(" ");
  const lines = [...members.values()].map(({ start, end, onSoil }) => {
    const hatching = Array.from(
      { length: onSoil ? 16 : 0 },
      (_, i) => `M${place(between(start.at, end.at, (i + 1) / 16))}l-6 7`,
    );
    return `M${place(start.at)}L${place(end.at)}${hatching.join("")}`;
  });
  const held = rowsOf(tables, "supports").flatMap((row) => nodes.get(row.node) ?? []);
  return [...lines, ...held.map(({ at }) => `M${place(at)}l4 6h-8z`)].join("");
}
