// The result, unpacked from the page. An element is { table, index }, where table is "nodes" or "links".

import { byId } from "./dom.js";

/** Return the floats that packing.py packed, in rows of `width`. */
async function unpack(text, width) {
  const characters = atob(text);
  const compressed = new Uint8Array(characters.length);
  for (let at = 0; at < characters.length; at++) compressed[at] = characters.charCodeAt(at);
  const reader = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(reader).arrayBuffer());
  const count = planes.length / 4;
  const bits = new Uint32Array(count);
  for (let at = 0; at < count; at++) {
    const difference = planes[at] | planes[count + at] << 8 | planes[2 * count + at] << 16 |
      planes[3 * count + at] << 24;
    bits[at] = at < width ? difference : difference + bits[at - width];
  }
  return new Float32Array(bits.buffer);
}

async function load() {
  const result = JSON.parse(byId("result").textContent);
  byId("result").remove();
  for (const table of [result.nodes, result.links]) {
    for (const quantity of table.quantities) {
      quantity.width = table.ids.length;
      quantity.values = await unpack(quantity.packed, quantity.width);
      quantity.packed = null;
    }
  }
  result.geometry.positions = await unpack(result.geometry.positions, 2);
  result.geometry.points = await unpack(result.geometry.points, 2);
  return result;
}

export const data = await load();
export const TABLES = ["nodes", "links"];
export const isTimed = data.times_s.length > 1;

/** Return a table's quantity of this name, or undefined. */
export function quantityNamed(table, name) {
  return data[table].quantities.find((quantity) => quantity.name === name);
}

/** Return a quantity's values at one time, for every element. */
export function valuesAt(quantity, timeIndex) {
  return quantity.values.subarray(timeIndex * quantity.width, (timeIndex + 1) * quantity.width);
}

/** Return a quantity's values at one element, for every time. */
export function historyOf(quantity, index) {
  return data.times_s.map((_, timeIndex) => quantity.values[timeIndex * quantity.width + index]);
}

/** Return the index of the first time that is not before `seconds`, or else of the last. */
export function timeIndexFrom(seconds) {
  const found = data.times_s.findIndex((time) => time >= seconds - 1e-9);
  return found < 0 ? data.times_s.length - 1 : found;
}

/** Return the index of the time nearest to `seconds`. */
export function timeIndexNear(seconds) {
  const after = timeIndexFrom(seconds);
  const isNearerBefore = after > 0 && seconds - data.times_s[after - 1] < data.times_s[after] - seconds;
  return isNearerBefore ? after - 1 : after;
}

/** Return whether two elements, either of which may be null, are the same one. */
export function isSameElement(first, second) {
  return first?.table === second?.table && first?.index === second?.index;
}

/** Return an element's name, such as "pump 9". An id that says what it is, such as "LINK-9", stands alone. */
export function nameOf({ table, index }) {
  const { ids, noun, names } = data[table];
  return names[index] ?? (ids[index].toLowerCase().startsWith(noun) ? ids[index] : `${noun} ${ids[index]}`);
}
