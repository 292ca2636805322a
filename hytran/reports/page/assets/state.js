// What the reader has chosen. Each part of the page watches the keys that it shows.

import { data, isSameElement, quantityNamed, valuesAt } from "./data.js";

const first = data.first_curves;

export const state = {
  timeIndex: data.opens_at_end ? data.times_s.length - 1 : 0,
  scales: { nodes: null, links: null }, // each a colour scale, or null for no colour
  labels: "ids",
  selected: first ? first.elements.map((index) => ({ table: first.table, index })) : [], // all of one table
  historyQuantity: first?.quantity,
  isComparing: false,
  hovered: null,
};

const watchers = [];

/** Call `show` now, and whenever one of these keys of the state changes. */
export function watch(keys, show) {
  watchers.push({ keys, show });
  show();
}

/** Change some keys of the state. */
export function update(changes) {
  Object.assign(state, changes);
  for (const { keys, show } of watchers) {
    if (keys.some((key) => key in changes)) show();
  }
}

/** Select an element. When comparing, it joins those selected, or leaves them if it is one already. */
export function select(element, isComparing = state.isComparing) {
  const isSameTable = state.selected[0]?.table === element.table;
  const others = state.selected.filter((other) => !isSameElement(other, element));
  let selected = [element];
  if (isComparing && isSameTable && others.length) {
    const wasSelected = others.length < state.selected.length;
    selected = wasSelected ? others : [...others, element].slice(-data.colours.curves.length);
  }
  const { table, index } = selected.at(-1);
  const names = [
    isSameTable && state.historyQuantity,
    state.scales[table]?.quantity.name,
    "pressure",
    data.flow_quantity,
  ];
  const candidates = names.map((name) => quantityNamed(table, name)).filter(Boolean);
  const known = candidates.find((quantity) => !Number.isNaN(valuesAt(quantity, state.timeIndex)[index]));
  update({ selected, historyQuantity: (known ?? candidates[0]).name });
}
