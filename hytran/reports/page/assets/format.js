// Numbers, times and names as text.

import { data } from "./data.js";

/** Return a number to at most `digits` significant digits, or a dash if it does not exist. */
export function formatNumber(value, digits = 5) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return Number(value.toPrecision(3)).toExponential();
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** Return a quantity's value as a number, or as a word such as "open". */
export function formatValue(quantity, value, digits = 5) {
  return quantity.categories?.[value] ?? formatNumber(value, digits);
}

/** Return a time as "6:30 h" in a long run, and otherwise as "2.5 s". */
export function formatTime(seconds) {
  if (!data.in_hours) return `${formatNumber(seconds, 6)} s`;
  const whole = Math.round(seconds);
  const twoDigits = (count) => String(count).padStart(2, "0");
  const clock = `${Math.floor(whole / 3600)}:${twoDigits(Math.floor(whole / 60) % 60)}`;
  return whole % 60 ? `${clock}:${twoDigits(whole % 60)} h` : `${clock} h`;
}

/** Return a quantity's name with its unit, such as "head loss (ft)". */
export function quantityLabel(quantity) {
  return quantity.unit ? `${quantity.words} (${quantity.unit})` : quantity.words;
}

/** Return a count before its noun, such as "3 branches". */
export function formatCount(count, noun) {
  const plural = noun.endsWith("ch") ? `${noun}es` : `${noun}s`;
  return `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
}
