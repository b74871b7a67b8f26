// Keeps what has just changed in sight.

import { onChange, state } from "../core/state.js";
import { distance } from "../core/vectors.js";
import { structure } from "../model/structure.js";
import { fit, frameNewModel, isVisible } from "./camera.js";
import { isPressed } from "./pointer.js";
import { forgetScales } from "./scales.js";

export function keepInSight() {
  let last = { drawn: structure(), unit: state.tables.units?.length };
  onChange(() => {
    const before = last;
    last = { drawn: structure(), unit: state.tables.units?.length };
    if (last.unit !== before.unit) {
      forgetScales();
      frameNewModel();
    } else if (last.drawn !== before.drawn && !isPressed()) {
      const isNew = (/** @type {Joint} */ { id, at }) => {
        const old = before.drawn.nodes.get(id);
        return !old || distance(old.at, at) > 0;
      };
      if ([...last.drawn.nodes.values()].some((node) => isNew(node) && !isVisible(node.at))) fit();
    }
  });
}
