// The history of the selected elements.

import { Axes, roundStep } from "./axes.js";
import { data, historyOf, isSameElement, nameOf, quantityNamed, timeIndexNear, valuesAt } from "./data.js";
import { byId, html, svg, swatch } from "./dom.js";
import { formatTime, formatValue, quantityLabel } from "./format.js";
import { state, update, watch } from "./state.js";
import { showTime } from "./timeline.js";

const DASHES = ["none", "7 4", "2 4"]; // so that equal curves all show, and colour is not their only difference
const HOUR_STEPS = [0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168];

const chart = byId("chart");
const cursor = svg("g");
let axes = null;

function timeStep(least) {
  if (!data.in_hours) return roundStep(least);
  return 3600 * (HOUR_STEPS.find((step) => 3600 * step >= least) ?? 24 * roundStep(least / 86400));
}

function eventMark({ time_s: seconds, description }) {
  const d = `M${axes.pixelX(seconds)} ${axes.bottom - 2}l4 7h-8z`;
  return svg("path", { class: "event-mark", d }, svg("title", {}, description));
}

function shownQuantity() {
  return quantityNamed(state.selected[0].table, state.historyQuantity);
}

function drawChart() {
  const quantity = shownQuantity();
  const histories = state.selected.map(({ index }) => historyOf(quantity, index));
  axes = new Axes(chart, data.times_s, histories, quantity.categories);
  const curves = histories.map((history, order) =>
    axes.curve(history, data.colours.curves[order], DASHES[order % DASHES.length])
  );
  const events = data.events.filter((event) =>
    state.selected.some((element) => isSameElement(element, event))
  );
  chart.replaceChildren(...axes.grid(formatTime, timeStep), ...curves, ...events.map(eventMark), cursor);
  chart.ariaLabel = `History of ${quantity.words} at ${state.selected.map(nameOf).join(", ")}`;
  drawCursor();
}

function drawCursor() {
  const quantity = shownQuantity();
  const [seconds, values] = [data.times_s[state.timeIndex], valuesAt(quantity, state.timeIndex)];
  cursor.replaceChildren(axes.upright(seconds, "cursor"));
  byId("curves").replaceChildren();
  state.selected.forEach((element, order) => {
    const [value, colour] = [values[element.index], data.colours.curves[order]];
    if (Number.isFinite(value)) {
      const [cx, cy] = [axes.pixelX(seconds), axes.pixelY(value)];
      cursor.append(svg("circle", { cx, cy, r: 4, fill: colour, stroke: "#fff" }));
    }
    byId("curves").append(
      html("li", {}, swatch(colour), `${nameOf(element)} `, html("b", {}, formatValue(quantity, value))),
    );
  });
}

function listQuantities() {
  const options = data[state.selected[0].table].quantities.map((quantity) =>
    new Option(quantityLabel(quantity), quantity.name)
  );
  byId("history-quantity").replaceChildren(...options);
  byId("history-quantity").value = state.historyQuantity;
}

function onPointer(event) {
  if (event.buttons === 1) {
    showTime(timeIndexNear(axes.xAt(event.clientX - chart.getBoundingClientRect().left)));
  }
}

/** Show the history panel of a timed run. Clicking or dragging on it sets the time. */
export function setUpHistory() {
  byId("history").hidden = false;
  byId("history-quantity").onchange = (event) => update({ historyQuantity: event.target.value });
  byId("compare").onchange = (event) => update({ isComparing: event.target.checked });
  chart.onpointerdown = chart.onpointermove = onPointer;
  watch(["selected", "historyQuantity"], listQuantities);
  watch(["selected", "historyQuantity"], drawChart);
  watch(["timeIndex"], drawCursor);
  new ResizeObserver(drawChart).observe(chart);
}
