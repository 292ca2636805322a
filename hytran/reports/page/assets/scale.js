// Colour scales. One scale serves every time, so that a colour means the same while the run plays.

import { data } from "./data.js";

export const SHADE_COUNT = 24;
export const NO_VALUE = SHADE_COUNT; // the shade of a value that does not exist

const MAX_SAMPLES = 50000;
const MIN_LARGE_TABLE = 130;
const OUTLYING_FRACTION = 0.01;
const CATEGORY_COLOURS = {
  closed: "#8794a3",
  open: "#74aed6",
  active: "#d55e00",
  no: "#74aed6",
  yes: "#d55e00",
};

function mixed(ramp, fraction) {
  const position = fraction * (ramp.length - 1);
  const below = Math.min(Math.floor(position), ramp.length - 2);
  const channels = [1, 3, 5].map((at) => {
    const [from, to] = [ramp[below], ramp[below + 1]].map((colour) => parseInt(colour.slice(at, at + 2), 16));
    return Math.round(from + (to - from) * (position - below));
  });
  return `rgb(${channels.join(" ")})`;
}

/** Return the least and greatest values, and a sorted sample of them all. */
function survey({ values, is_directed }) {
  const sample = [];
  // An irrational stride does not keep landing on the same few elements.
  const stride = values.length > MAX_SAMPLES ? Math.SQRT2 * values.length / MAX_SAMPLES : 1;
  let [least, greatest, nextSample] = [Infinity, -Infinity, 0];
  for (let at = 0; at < values.length; at++) {
    const value = is_directed ? Math.abs(values[at]) : values[at];
    if (!Number.isFinite(value)) continue;
    if (value < least) least = value;
    if (value > greatest) greatest = value;
    if (at >= nextSample) {
      sample.push(value);
      nextSample = Math.max(nextSample + stride, at);
    }
  }
  return { least, greatest, sample: Float32Array.from(sample).sort() };
}

/** Return limits rounded outward to about a hundredth of their range. */
function roundedOutward(low, high) {
  const step = 10 ** Math.floor(Math.log10((high - low) / 20));
  return [Math.floor(low / step + 1e-3) * step, Math.ceil(high / step - 1e-3) * step];
}

/** The colours of one quantity of the nodes or the links. */
export class ColourScale {
  constructor(table, quantity) {
    this.quantity = quantity;
    if (quantity.categories) {
      this.colours = quantity.categories.map((word) => CATEGORY_COLOURS[word]);
      return;
    }
    const ramp = data.colours[table];
    this.colours = Array.from({ length: SHADE_COUNT }, (_, shade) => mixed(ramp, shade / (SHADE_COUNT - 1)));
    const { least, greatest, sample } = survey(quantity);
    const isLarge = quantity.width > MIN_LARGE_TABLE;
    // In a large network a few mains carry most of the flow, and a few outliers would take most of the colours.
    this.isSquareRoot = isLarge && quantity.is_directed;
    const skipped = isLarge ? Math.floor(OUTLYING_FRACTION * sample.length) : 0;
    let [low, high] = skipped ? [sample[skipped], sample.at(-1 - skipped)] : [least, greatest];
    if (!(high > low)) [low, high] = sample.length ? [least, greatest] : [0, 1];
    if (quantity.is_directed) low = 0;
    if (!(high - low > 1e-5 * Math.abs(high))) high = low + (Math.abs(low) || 1);
    [low, high] = roundedOutward(low, high);
    this.low = low;
    this.high = high;
    this.least = least;
    this.greatest = greatest;
  }

  /** Return the index in `colours` for a value, or NO_VALUE. */
  shadeOf(value) {
    if (!Number.isFinite(value)) return NO_VALUE;
    if (this.quantity.categories) return this.colours[value] ? value : NO_VALUE;
    const size = this.quantity.is_directed ? Math.abs(value) : value;
    const fraction = Math.max((size - this.low) / (this.high - this.low), 0);
    return Math.min(
      Math.floor((this.isSquareRoot ? Math.sqrt(fraction) : fraction) * SHADE_COUNT),
      SHADE_COUNT - 1,
    );
  }

  /** Return the value at the middle of the ramp. */
  get middle() {
    return this.low + (this.high - this.low) * (this.isSquareRoot ? 0.25 : 0.5);
  }
}
