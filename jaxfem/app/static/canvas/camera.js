// From the model to the screen and back. Space is seen without perspective, with z up.

import { state, update } from "../core/state.js";
import { between, bounds, dot, largest, minus, plus, roundDown, tidy } from "../core/vectors.js";
import { structure } from "../model/structure.js";

const MARGIN = 115; // pixels, for loads, supports and diagrams

export const camera = { centre: [4, 2.5, 0], zoom: 60, yaw: -0.5, pitch: 0.42, width: 800, height: 600 };

/** The directions in the model that are right and up on the screen. */
function screenAxes() {
  if (!structure().inSpace)
    return [
      [1, 0, 0],
      [0, 1, 0],
    ];
  const [cos, sin, tilt] = [Math.cos(camera.yaw), Math.sin(camera.yaw), Math.sin(camera.pitch)];
  return [
    [cos, sin, 0],
    [-sin * tilt, cos * tilt, Math.cos(camera.pitch)],
  ];
}

/** A direction on the screen, not scaled by the zoom. @param {Vec} direction */
export function onScreen(direction) {
  const [right, up] = screenAxes();
  return [dot(right, direction), -dot(up, direction)];
}

/** @param {Vec} point */
export function project(point) {
  const [x, y] = onScreen(minus(point, camera.centre));
  return [camera.width / 2 + camera.zoom * x, camera.height / 2 + camera.zoom * y];
}

/** @param {Vec} point */
export function isVisible(point) {
  const [x, y] = project(point);
  return x >= 0 && x <= camera.width && y >= 0 && y <= camera.height;
}

/** @param {Vec} pixel */
export function unproject([x, y]) {
  const [right, up] = screenAxes();
  const level = plus(camera.centre, right, (x - camera.width / 2) / camera.zoom);
  return plus(level, up, (camera.height / 2 - y) / camera.zoom);
}

/** @param {Vec} pixels */
export function pan([x, y]) {
  camera.centre = unproject([camera.width / 2 - x, camera.height / 2 - y]);
}

/** @param {Vec} pixels */
export function orbit([x, y]) {
  camera.yaw -= x / 150;
  camera.pitch = Math.min(Math.PI / 2, Math.max(-Math.PI / 2, camera.pitch + y / 150));
}

/** @param {number} factor @param {Vec} pixel stays where it is */
export function zoom(factor, pixel = [camera.width / 2, camera.height / 2]) {
  const held = unproject(pixel);
  camera.zoom = Math.min(1e8, Math.max(1e-6, camera.zoom * factor));
  pan(minus(pixel, project(held)));
}

/** The drawing shrinks and grows with its frame, so that opening the tables hides none of it. @param {number} width @param {number} height */
export function resize(width, height) {
  const before = fittingZoom();
  Object.assign(camera, { width, height });
  camera.zoom *= fittingZoom() / before;
}

function framedPoints() {
  const points = [...structure().nodes.values()].map((node) => node.at);
  return points.length > 1 ? points : [[0, 0, 0], [16 * state.grid, 10 * state.grid, 0], ...points];
}

function fittingZoom() {
  const margin = Math.max(MARGIN, 0.16 * camera.height);
  const room = [camera.width, camera.height].map((pixels) => Math.max(pixels - 2 * margin, pixels * 0.45, 1));
  const [first, last] = bounds(framedPoints().map(onScreen));
  return 1 / (largest(minus(last, first).map((extent, i) => extent / room[i])) || 1 / 60);
}

/** Show the whole structure. */
export function fit() {
  const [low, high] = bounds(framedPoints());
  camera.centre = between(low, high, 0.5);
  if (!structure().inSpace) camera.centre[2] = 0;
  camera.zoom = fittingZoom();
  update();
}

/** Fit, with a grid that suits the structure's size. */
export function frameNewModel() {
  const { nodes, size } = structure();
  const steps = [14, 30, 70].map((parts) => roundDown(size / parts));
  const meetsNodes = (/** @type {number} */ step) =>
    [...nodes.values()].every(({ at }) => at.every((value) => tidy(value / step) % 1 === 0));
  state.grid = nodes.size > 1 ? (steps.find(meetsNodes) ?? steps[0]) : 0.5;
  fit();
}
