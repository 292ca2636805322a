// The axes, grid and curves of a chart.

import { svg } from "./dom.js";
import { formatNumber } from "./format.js";

const MARGIN = { left: 68, right: 30, top: 12, bottom: 26 };
const TICK_GAP_PX = { x: 95, y: 36 };

/** Return the least step of 1, 2 or 5 times a power of ten that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((multiple) => multiple * power >= least) * power;
}

function multiplesBetween(low, high, step) {
  const first = Math.ceil(low / step - 1e-6);
  return Array.from({ length: Math.floor(high / step + 1e-6) - first + 1 }, (_, at) => (first + at) * step);
}

/** Return about `count` round values that enclose all the curves. */
function enclosingTicks(curves, count) {
  const known = curves.flat().filter(Number.isFinite);
  let low = known.reduce((least, value) => Math.min(least, value), known[0] ?? 0);
  let high = known.reduce((greatest, value) => Math.max(greatest, value), low);
  if (high - low <= 1e-5 * Math.abs(high)) {
    [low, high] = [low - (0.05 * Math.abs(low) || 1), high + (0.05 * Math.abs(high) || 1)];
  }
  const step = roundStep((high - low) / count);
  return multiplesBetween(Math.floor(low / step + 1e-4) * step, Math.ceil(high / step - 1e-4) * step, step);
}

/** Axes that fill an SVG element, for curves with a value at each of the rising `xs`. */
export class Axes {
  /** If there are `categories`, the values are indexes of those words. */
  constructor(chart, xs, curves, categories = null) {
    const { width, height } = chart.getBoundingClientRect();
    this.xs = xs;
    this.span = xs.at(-1) - xs[0] || 1;
    this.width = width - MARGIN.left - MARGIN.right;
    this.bottom = height - MARGIN.bottom;
    this.categories = categories;
    this.ticks = categories
      ? [...categories.keys()]
      : enclosingTicks(curves, Math.max(height / TICK_GAP_PX.y, 2));
  }

  pixelX(x) {
    return MARGIN.left + this.width * (x - this.xs[0]) / this.span;
  }

  pixelY(value) {
    const [low, high] = [this.ticks[0], this.ticks.at(-1)];
    return this.bottom - (this.bottom - MARGIN.top) * (value - low) / (high - low);
  }

  xAt(pixel) {
    return this.xs[0] + this.span * (pixel - MARGIN.left) / this.width;
  }

  /** Return a line across the chart at one x. */
  upright(x, className) {
    return svg("path", { class: className, d: `M${this.pixelX(x)} ${MARGIN.top}V${this.bottom}` });
  }

  /** Return the grid's lines and labels. `stepFrom` rounds up the least gap between two labels of x. */
  grid(labelOf, stepFrom = roundStep) {
    const across = this.ticks.flatMap((value) => {
      const [y, label] = [this.pixelY(value), this.categories?.[value] ?? formatNumber(value, 7)];
      return [
        svg("path", { class: "grid", d: `M${MARGIN.left} ${y}h${this.width}` }),
        svg("text", { x: MARGIN.left - 8, y: y + 4, "text-anchor": "end" }, label),
      ];
    });
    const step = stepFrom(this.span / Math.max(this.width / TICK_GAP_PX.x, 3));
    const along = multiplesBetween(this.xs[0], this.xs.at(-1), step).flatMap((x) => [
      this.upright(x, "grid"),
      svg("text", { x: this.pixelX(x), y: this.bottom + 18, "text-anchor": "middle" }, labelOf(x)),
    ]);
    return [...across, ...along];
  }

  /** Return a curve, with a gap wherever it has no value. A category holds until it changes. */
  curve(values, colour, dashes) {
    const moves = values.map((value, at) => {
      if (!Number.isFinite(value)) return "";
      const [x, y] = [this.pixelX(this.xs[at]).toFixed(1), this.pixelY(value).toFixed(1)];
      if (!Number.isFinite(values[at - 1])) return `M${x} ${y}h0`;
      return this.categories ? `H${x}V${y}` : `L${x} ${y}`;
    });
    return svg("path", { class: "curve", d: moves.join(""), stroke: colour, "stroke-dasharray": dashes });
  }
}
