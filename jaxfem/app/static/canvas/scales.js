// How large results are drawn.

import { cached, state } from "../core/state.js";
import { roundDown } from "../core/vectors.js";
import { structure } from "../model/structure.js";

/** @type {Map<string, number>} */
const held = new Map();

/** The length in the model that the largest ordinate should have. */
export const amplitude = () => amplitudeOf(structure());
const amplitudeOf = cached((/** @type {Structure} */ { members, size }) => {
  const lengths = [...members.values()].map((member) => member.length).sort((a, b) => a - b);
  const typical = lengths[lengths.length >> 1] ?? size;
  return Math.max(0.035 * size, Math.min(0.11 * size, 0.36 * typical));
});

/** Length drawn per unit of a result. It stays put through modest changes, so that a larger load looks larger.
 * @param {string} name @param {number} peak */
export function drawingScale(name, peak) {
  const isShape = name === "deflection";
  const ideal = ((isShape ? 0.8 : 1) * amplitude()) / peak;
  const share = (held.get(name) ?? 0) / ideal;
  if (!(share >= 0.4 && share <= 1.45)) held.set(name, isShape ? roundDown(ideal * 1.2) : ideal);
  return state.scale * (held.get(name) ?? ideal);
}

export function forgetScales() {
  held.clear();
}
