// The history of the selected elements.

import { data, historyOf, isSameElement, nameOf, quantityNamed, timeIndexNear, valuesAt } from "./data.js";
import { byId, html, svg, swatch } from "./dom.js";
import { formatNumber, formatTime, formatValue, quantityLabel, quantityWords } from "./format.js";
import { state, update, watch } from "./state.js";
import { showTime } from "./timeline.js";

const MARGIN = { left: 68, right: 30, top: 12, bottom: 26 };
const DASHES = ["none", "7 4", "2 4"]; // so that equal curves all show, and colour is not their only difference
const HOUR_STEPS = [0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168];
const [FIRST_S, LAST_S] = [data.times_s[0], data.times_s.at(-1)];

const chart = byId("chart");
const cursor = svg("g");
let axes = null; // turns a time and a value into the chart's pixels

/** Return the least step of 1, 2 or 5 times a power of ten that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((multiple) => multiple * power >= least) * power;
}

function multiplesBetween(low, high, step) {
  const first = Math.ceil(low / step - 1e-6);
  return Array.from({ length: Math.floor(high / step + 1e-6) - first + 1 }, (_, at) => (first + at) * step);
}

function timeTicks(count) {
  const least = (LAST_S - FIRST_S || 1) / count;
  const hours = HOUR_STEPS.find((step) => 3600 * step >= least) ?? 24 * roundStep(least / 86400);
  return multiplesBetween(FIRST_S, LAST_S, data.in_hours ? 3600 * hours : roundStep(least));
}

/** Return round values that enclose all the histories. */
function valueTicks(quantity, histories, count) {
  if (quantity.categories) return [...quantity.categories.keys()];
  const known = histories.flat().filter(Number.isFinite);
  let low = known.reduce((least, value) => Math.min(least, value), known[0] ?? 0);
  let high = known.reduce((greatest, value) => Math.max(greatest, value), low);
  if (high - low <= 1e-5 * Math.abs(high)) {
    [low, high] = [low - (0.05 * Math.abs(low) || 1), high + (0.05 * Math.abs(high) || 1)];
  }
  const step = roundStep((high - low) / count);
  return multiplesBetween(Math.floor(low / step + 1e-4) * step, Math.ceil(high / step - 1e-4) * step, step);
}

/** Return a history's path, with a gap wherever it has no value. A state holds until it changes. */
function curvePath(history, isStepped) {
  return history.map((value, at) => {
    if (!Number.isFinite(value)) return "";
    const [x, y] = [axes.x(data.times_s[at]).toFixed(1), axes.y(value).toFixed(1)];
    if (!Number.isFinite(history[at - 1])) return `M${x} ${y}h0`;
    return isStepped ? `H${x}V${y}` : `L${x} ${y}`;
  }).join("");
}

function shownQuantity() {
  return quantityNamed(state.selected[0].table, state.historyQuantity);
}

function drawChart() {
  const quantity = shownQuantity();
  const histories = state.selected.map(({ index }) => historyOf(quantity, index));
  const { width, height } = chart.getBoundingClientRect();
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const ticks = valueTicks(quantity, histories, Math.max(height / 36, 2));
  axes = {
    bottom,
    x: (seconds) => MARGIN.left + (right - MARGIN.left) * (seconds - FIRST_S) / (LAST_S - FIRST_S || 1),
    y: (value) => bottom - (bottom - MARGIN.top) * (value - ticks[0]) / (ticks.at(-1) - ticks[0]),
    secondsAt: (x) => FIRST_S + (LAST_S - FIRST_S) * (x - MARGIN.left) / (right - MARGIN.left),
  };
  const valueAxis = ticks.flatMap((value) => [
    svg("path", { class: "grid", d: `M${MARGIN.left} ${axes.y(value)}H${right}` }),
    svg(
      "text",
      { x: MARGIN.left - 8, y: axes.y(value) + 4, "text-anchor": "end" },
      quantity.categories?.[value] ?? formatNumber(value, 7),
    ),
  ]);
  const timeAxis = timeTicks(Math.max(width / 95, 2)).flatMap((seconds) => [
    svg("path", { class: "grid", d: `M${axes.x(seconds)} ${MARGIN.top}V${bottom}` }),
    svg("text", { x: axes.x(seconds), y: bottom + 18, "text-anchor": "middle" }, formatTime(seconds)),
  ]);
  const curves = histories.map((history, order) =>
    svg("path", {
      class: "curve",
      d: curvePath(history, Boolean(quantity.categories)),
      stroke: data.colours.curves[order],
      "stroke-dasharray": DASHES[order % DASHES.length],
    })
  );
  const eventMarks = data.events.filter((event) =>
    state.selected.some((element) => isSameElement(element, event))
  )
    .map((event) =>
      svg(
        "path",
        { class: "event-mark", d: `M${axes.x(event.time_s)} ${bottom - 2}l4 7h-8z` },
        svg("title", {}, event.description),
      )
    );
  chart.replaceChildren(...valueAxis, ...timeAxis, ...curves, ...eventMarks, cursor);
  chart.ariaLabel = `History of ${quantityWords(quantity)} at ${state.selected.map(nameOf).join(", ")}`;
  drawCursor();
}

function drawCursor() {
  const quantity = shownQuantity();
  const [x, values] = [axes.x(data.times_s[state.timeIndex]), valuesAt(quantity, state.timeIndex)];
  cursor.replaceChildren(svg("path", { class: "cursor", d: `M${x} ${MARGIN.top}V${axes.bottom}` }));
  byId("curves").replaceChildren();
  state.selected.forEach((element, order) => {
    const [value, colour] = [values[element.index], data.colours.curves[order]];
    if (Number.isFinite(value)) {
      cursor.append(svg("circle", { cx: x, cy: axes.y(value), r: 4, fill: colour, stroke: "#fff" }));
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
    showTime(timeIndexNear(axes.secondsAt(event.clientX - chart.getBoundingClientRect().left)));
  }
}

/** Show the history panel of a timed run. Clicking or dragging on it sets the time. */
export function setUpChart() {
  byId("history").hidden = false;
  byId("history-quantity").onchange = (event) => update({ historyQuantity: event.target.value });
  byId("compare").onchange = (event) => update({ isComparing: event.target.checked });
  chart.onpointerdown = chart.onpointermove = onPointer;
  watch(["selected", "historyQuantity"], listQuantities);
  watch(["selected", "historyQuantity"], drawChart);
  watch(["timeIndex"], drawCursor);
  new ResizeObserver(drawChart).observe(chart);
}
