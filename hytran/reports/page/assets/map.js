// Keeping the map's two canvases up to date, and going to an element.

import { byId } from "./dom.js";
import { paintLabels } from "./labels.js";
import { paintMarks, paintNetwork, visibleElements } from "./painting.js";
import { select, watch } from "./state.js";
import { positionOf, view } from "./view.js";

const MAX_REPAINTED_WHILE_MOVING = 3000; // visible elements
const SETTLING_MS = 120;
const READABLE_SPACING_PX = 45;

let painted = null; // the view when the network was last painted
let needsPainting = true;
let frameRequest = 0;
let settlingTimer = 0;

function clearedContext(canvas) {
  const [width, height] = [view.width, view.height].map((pixels) => Math.round(pixels * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, view.width, view.height);
  return context;
}

function showFrame() {
  frameRequest = 0;
  const canvas = byId("network");
  if (needsPainting) {
    const [context, visible] = [clearedContext(canvas), visibleElements()];
    paintNetwork(context, visible);
    paintLabels(context, visible);
    painted = {
      left: view.left,
      top: view.top,
      scale: view.scale,
      count: visible.nodes.length + visible.links.length,
    };
    needsPainting = false;
  }
  const zoom = view.scale / painted.scale;
  const [x, y] = [view.left - painted.left * zoom, view.top - painted.top * zoom];
  canvas.style.transform = `translate(${x}px, ${y}px) scale(${zoom})`;
  paintMarks(clearedContext(byId("marks")));
}

function requestFrame() {
  frameRequest ||= requestAnimationFrame(showFrame);
}

function repaint() {
  needsPainting = true;
  requestFrame();
}

/** Show a change of `view`. A crowded map slides as a picture, and is painted again once it rests. */
export function viewMoved() {
  clearTimeout(settlingTimer);
  if (painted?.count > MAX_REPAINTED_WHILE_MOVING) {
    settlingTimer = setTimeout(repaint, SETTLING_MS);
    requestFrame();
  } else {
    repaint();
  }
}

/** Select an element, and move the map if the element is out of view or too crowded to make out. */
export function goTo(element, isComparing = false) {
  select(element, isComparing);
  const position = positionOf(element);
  const zoom = Math.max(READABLE_SPACING_PX / view.spacing, 1);
  if (zoom > 2 || !view.contains(...view.toScreen(position), -20)) view.centreOn(position, view.scale * zoom);
  byId("map").scrollIntoView({ block: "nearest" });
  repaint();
}

/** Paint the map now, and again whenever its size or the state changes. */
export function setUpMap() {
  const resize = () => {
    view.resize(byId("map").clientWidth, byId("map").clientHeight);
    repaint();
  };
  resize();
  new ResizeObserver(resize).observe(byId("map"));
  watch(["timeIndex", "scales", "labels", "selected"], repaint);
  watch(["hovered"], requestFrame);
}
