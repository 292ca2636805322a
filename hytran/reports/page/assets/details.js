// An element's values, for the tooltip and the side panel.

import { data, isTimed, nameOf, valuesAt } from "./data.js";
import { byId, html } from "./dom.js";
import { formatTime, formatValue } from "./format.js";
import { goTo } from "./map.js";
import { state, watch } from "./state.js";

const { starts, ends } = data.geometry;
const MAX_NEIGHBOURS = 30;

/** Return the parts that name an element and give its values at the present time. */
export function describe(element) {
  const { table, index } = element;
  const rows = data[table].quantities.flatMap((quantity) => {
    const value = valuesAt(quantity, state.timeIndex)[index];
    if (Number.isNaN(value)) return [];
    const cells = [
      html("th", { scope: "row" }, quantity.words),
      html("td", { className: "number" }, formatValue(quantity, value)),
      html("td", { className: "muted" }, quantity.unit),
    ];
    return [html("tr", {}, ...cells)];
  });
  const remarks = [
    table === "nodes" && data.addresses[index],
    isTimed && `at ${formatTime(data.times_s[state.timeIndex])}`,
    !rows.length && "no values",
  ];
  return [
    html("strong", {}, nameOf(element)),
    html("span", { className: "muted" }, ` ${remarks.filter(Boolean).join(", ")}`),
    html("table", { className: "values" }, ...rows),
  ];
}

/** Return a button, in the look of a hyperlink, that goes to an element. */
export function mention(element, text = nameOf(element)) {
  return html("button", { type: "button", className: "mention", onclick: () => goTo(element) }, text);
}

/** Return a sentence that leads to the elements beside this one, so that the keyboard can walk the network. */
function neighboursOf({ table, index }) {
  if (table === "links") {
    const [from, to] = [starts, ends].map((nodes) => mention({ table: "nodes", index: nodes[index] }));
    return ["From ", from, " to ", to];
  }
  const links = [...starts.keys()].filter((link) => starts[link] === index || ends[link] === index);
  const buttons = links.slice(0, MAX_NEIGHBOURS).map((link) => mention({ table: "links", index: link }));
  const parts = buttons.flatMap((button, at) => [at ? ", " : "Joins ", button]);
  return links.length > MAX_NEIGHBOURS ? [...parts, ` and ${links.length - MAX_NEIGHBOURS} more`] : parts;
}

/** Show the last selected element in the side panel. */
export function setUpDetails() {
  const [values, neighbours] = [html("div", { tabIndex: -1 }), html("p", { className: "neighbours" })];
  byId("selected").append(values, neighbours);
  watch(["selected", "timeIndex"], () => {
    const element = state.selected.at(-1);
    const hint = html("p", { className: "muted" }, "Click a node or a link to keep its values here.");
    values.replaceChildren(...(element ? describe(element) : [hint]));
  });
  watch(["selected"], () => {
    if (neighbours.contains(document.activeElement)) values.focus({ preventScroll: true });
    neighbours.replaceChildren(...(state.selected.length ? neighboursOf(state.selected.at(-1)) : []));
  });
}
