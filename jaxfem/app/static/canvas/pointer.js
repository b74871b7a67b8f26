// The mouse, pen and touch on the drawing.

import { edit, select, state, update } from "../core/state.js";
import { distance, minus } from "../core/vectors.js";
import { attach, moveNodes } from "../model/drawing.js";
import { selected, structure } from "../model/structure.js";
import { orbit, pan, unproject, zoom } from "./camera.js";
import { canvas } from "./paint.js";
import { boxed, pick, snapped } from "./picking.js";
import { activeTool, TOOLS } from "./tools.js";

const CLICK_PIXELS = 5;

/** @typedef {{click?: () => void, drag?: (pixel: Vec, step: Vec) => void, drop?: (pixel: Vec) => void}} Gesture */

/** @type {{gesture: Gesture, first: Vec, last: Vec, dragged: boolean} | null} */
let press = null;

export const isPressed = () => press !== null;

/** @param {MouseEvent} event */
function pixelOf(event) {
  const { left, top } = canvas.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** @param {() => void} repaint */
export function followPointer(repaint) {
  canvas.onpointerdown = (event) => {
    // This commits a half-typed field while its row is still selected.
    canvas.focus();
    canvas.setPointerCapture(event.pointerId);
    const pixel = pixelOf(event);
    press = { gesture: gestureFor(event, pixel), first: pixel, last: pixel, dragged: false };
  };
  canvas.onpointermove = (event) => {
    const pixel = pixelOf(event);
    if (press && (press.dragged || distance(pixel, press.first) > CLICK_PIXELS)) {
      press.gesture.drag?.(pixel, minus(pixel, press.last));
      Object.assign(press, { last: pixel, dragged: true });
    }
    state.hover = pick(pixel);
    repaint();
  };
  canvas.onpointerup = (event) => {
    if (press?.dragged) press.gesture.drop?.(pixelOf(event));
    else press?.gesture.click?.();
    press = null;
    update({ hover: pick(pixelOf(event)), box: null });
  };
  canvas.onpointercancel = () => {
    press = null;
    update({ box: null });
  };
  canvas.onpointerleave = () => update({ hover: null });
  canvas.oncontextmenu = (event) => event.preventDefault();
  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
    zoom(Math.exp(-Math.max(-200, Math.min(200, pixels)) / 600), pixelOf(event));
    repaint();
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}

/** @param {PointerEvent} event @param {Vec} pixel @returns {Gesture} */
function gestureFor(event, pixel) {
  const [tool, spot] = [activeTool(), pick(pixel)];
  const click = () => (tool === "select" && event.shiftKey ? toggle(spot) : TOOLS[tool].use(spot));
  if (event.button || tool === "pan")
    return { drag: (_, step) => pan(step), click: () => update({ pen: null }) };
  if (structure().inSpace) return { click, drag: (_, step) => (event.shiftKey ? pan : orbit)(step) };
  if (["beam", "bar"].includes(tool)) return { click, ...stroking(spot) };
  if (tool !== "select") return { click, drag: (_, step) => pan(step) };
  return { click, ...(spot.node || spot.member ? moving(spot, pixel) : boxing(pixel, event.shiftKey)) };
}

/** @param {Spot} spot */
function toggle({ node, member }) {
  const flipped = (/** @type {Set<string>} */ ids, /** @type {{id: string} | undefined} */ item) =>
    !item ? ids : ids.has(item.id) ? [...ids].filter((id) => id !== item.id) : [...ids, item.id];
  select(flipped(state.nodes, node), flipped(state.members, member));
}

/** One member, drawn in one stroke. In the middle of a run, a click that slips is still a click. @param {Spot} spot @returns {Gesture} */
function stroking(spot) {
  const inRun = Boolean(state.pen);
  return {
    drag: () => update({ pen: state.pen ?? spot.at }),
    drop: (pixel) => {
      const end = pick(pixel);
      if (!inRun && distance(end.at, spot.at) === 0) return;
      TOOLS[state.tool].use(end);
      if (!inRun) update({ pen: null });
    },
  };
}

/** @param {Vec} corner @param {boolean} adds @returns {Gesture} */
function boxing(corner, adds) {
  return {
    drag: (pixel) => {
      state.box = [corner, pixel];
    },
    drop: (pixel) => {
      const { nodes, members } = boxed([corner, pixel]);
      select([...nodes, ...(adds ? state.nodes : [])], [...members, ...(adds ? state.members : [])]);
    },
  };
}

/** The selected nodes, and the ends of the selected members. */
export function movableNodes() {
  const { nodes, members } = selected();
  return [...new Set([...nodes, ...members.flatMap(({ start, end }) => [start, end])])];
}

/** @param {Spot} spot @param {Vec} first @returns {Gesture} */
function moving({ node, member }, first) {
  const together = {};
  /** @type {Joint[] | undefined} */
  let nodes;
  return {
    drag: (pixel) => {
      const isSelected = node ? state.nodes.has(node.id) : member && state.members.has(member.id);
      if (!nodes && !isSelected) select(node ? [node.id] : [], member ? [member.id] : []);
      nodes ??= movableNodes();
      const moved = nodes;
      const shift = node
        ? minus(pick(pixel, new Set(moved.map(({ id }) => id))).at, node.at)
        : minus(unproject(pixel), unproject(first)).map((value) => snapped(value));
      edit((tables) => moveNodes(tables, moved, shift), together);
    },
    drop: () => edit((tables) => attach(tables, nodes?.map(({ id }) => id) ?? []), together),
  };
}
