// The map's response to the mouse, to fingers and to keys.

import { isSameElement, isTimed } from "./data.js";
import { describe } from "./details.js";
import { byId } from "./dom.js";
import { viewMoved } from "./map.js";
import { elementAt } from "./picking.js";
import { select, state, update, watch } from "./state.js";
import { view } from "./view.js";

const MAX_CLICK_TRAVEL_PX = 5;
const MOUSE_REACH_PX = 7;
const FINGER_REACH_PX = 18;
const KEY_PAN_PX = 60;
const ZOOM_STEP = 1.6;

const KEYS = {
  "ArrowLeft": () => view.pan(KEY_PAN_PX, 0),
  "ArrowRight": () => view.pan(-KEY_PAN_PX, 0),
  "ArrowUp": () => view.pan(0, KEY_PAN_PX),
  "ArrowDown": () => view.pan(0, -KEY_PAN_PX),
  "+": () => view.zoom(ZOOM_STEP),
  "=": () => view.zoom(ZOOM_STEP),
  "-": () => view.zoom(1 / ZOOM_STEP),
  "0": () => view.fit(),
};

const map = byId("map");
const tooltip = byId("tooltip");
const pointers = new Map(); // where each pressed pointer is
let travel = 0; // pixels moved since the first of them was pressed

function pointOf(event) {
  const { left, top } = map.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

function hover(element) {
  if (!isSameElement(element, state.hovered)) update({ hovered: element });
}

function move(change) {
  change();
  hover(null);
  viewMoved();
}

function placeTooltip([x, y]) {
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  tooltip.style.left = `${Math.max(x + 16 + width > view.width ? x - 16 - width : x + 16, 0)}px`;
  tooltip.style.top = `${Math.max(Math.min(y + 12, view.height - height - 4), 0)}px`;
}

function onPress(event) {
  if (event.button !== 0) return;
  map.setPointerCapture(event.pointerId);
  travel = pointers.size ? Infinity : 0;
  pointers.set(event.pointerId, pointOf(event));
}

function onMove(event) {
  const [x, y] = pointOf(event);
  if (!pointers.has(event.pointerId)) {
    hover(elementAt(x, y, MOUSE_REACH_PX));
    placeTooltip([x, y]);
    return;
  }
  const [lastX, lastY] = pointers.get(event.pointerId);
  travel = Math.max(travel, Math.hypot(x - lastX, y - lastY));
  if (travel <= MAX_CLICK_TRAVEL_PX) return;
  pointers.set(event.pointerId, [x, y]);
  map.classList.add("dragging");
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  move(() => {
    view.pan((x - lastX) / pointers.size, (y - lastY) / pointers.size);
    if (!other) return;
    const gapFrom = (fromX, fromY) => Math.max(Math.hypot(fromX - other[0], fromY - other[1]), 1);
    view.zoom(gapFrom(x, y) / gapFrom(lastX, lastY), (x + other[0]) / 2, (y + other[1]) / 2);
  });
}

function onRelease(event) {
  map.classList.remove("dragging");
  if (!pointers.delete(event.pointerId) || travel > MAX_CLICK_TRAVEL_PX || event.type !== "pointerup") return;
  const element = elementAt(
    ...pointOf(event),
    event.pointerType === "touch" ? FINGER_REACH_PX : MOUSE_REACH_PX,
  );
  if (element) select(element, isTimed && (event.shiftKey || state.isComparing));
  else if (!isTimed) update({ selected: [] });
}

function onWheel(event) {
  event.preventDefault();
  const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 33 * event.deltaY;
  // A trackpad's pinch arrives as small turns of the wheel with Ctrl held.
  const rate = event.ctrlKey ? 0.01 : 0.002;
  move(() => view.zoom(Math.min(Math.max(Math.exp(-rate * pixels), 0.5), 2), ...pointOf(event)));
}

function onKey(event) {
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  move(KEYS[event.key]);
}

/** Let the reader pan, zoom, hover and pick. */
export function setUpGestures() {
  map.addEventListener("pointerdown", onPress);
  map.addEventListener("pointermove", onMove);
  map.addEventListener("pointerup", onRelease);
  map.addEventListener("pointercancel", onRelease);
  map.addEventListener("pointerleave", () => hover(null));
  map.addEventListener("wheel", onWheel, { passive: false });
  map.addEventListener("dblclick", (event) => move(() => view.zoom(2, ...pointOf(event))));
  map.parentElement.addEventListener("keydown", onKey);
  for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-fit", "0"]]) {
    byId(id).onclick = () => move(KEYS[key]);
  }
  watch(["hovered", "timeIndex"], () => {
    tooltip.hidden = !state.hovered;
    map.classList.toggle("pointing", Boolean(state.hovered));
    if (state.hovered) tooltip.replaceChildren(...describe(state.hovered));
  });
}
