// The choice of what colours the map, its legends, and the key to the symbols.

import { data, quantityNamed, TABLES } from "./data.js";
import { byId, html, svg, swatch } from "./dom.js";
import { formatNumber, quantityLabel } from "./format.js";
import { INK } from "./painting.js";
import { ColourScale } from "./scale.js";
import { state, update } from "./state.js";

/** Return a field that shows one end of the scale, and lets the reader type another. */
function limitField(table, scale, end, redraw) {
  const slack = 1e-3 * (scale.high - scale.low);
  const isExceeded = end === "low" ? scale.least < scale.low - slack : scale.greatest > scale.high + slack;
  const sign = end === "low" ? "≤ " : "≥ ";
  return html("input", {
    value: (isExceeded ? sign : "") + formatNumber(scale[end], 6),
    ariaLabel: `${end === "low" ? "Lower" : "Upper"} limit of the colours of the ${table}`,
    title: "Type another limit",
    onfocus: (event) => event.target.select(),
    onchange(event) {
      const text = event.target.value.replace(/[≤≥]/, "").replace("−", "-").trim();
      const limit = text ? Number(text) : NaN;
      if (Number.isFinite(limit) && (end === "low" ? limit < scale.high : limit > scale.low)) {
        scale[end] = limit;
      }
      update({ scales: state.scales });
      redraw();
    },
  });
}

function scaleParts(table, scale) {
  if (!scale) return [];
  if (scale.quantity.categories) {
    const entries = scale.quantity.categories.map((word, shade) =>
      html("span", {}, swatch(scale.colours[shade]), word)
    );
    return [html("div", { className: "categories" }, ...entries)];
  }
  const ramp = html("div", { className: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${scale.colours.join(", ")})`;
  const [middle, fields] = [html("span"), []];
  // The fields are rewritten in place, so that the keyboard's focus stays where it is.
  const redraw = () => {
    middle.textContent = formatNumber(scale.middle, 4);
    ["low", "high"].forEach((end, at) => {
      const fresh = limitField(table, scale, end, redraw);
      (fields[at] ??= fresh).value = fresh.value;
    });
  };
  redraw();
  return [ramp, html("div", { className: "ticks" }, fields[0], middle, fields[1])];
}

function setUpLegend(table) {
  const options = data[table].quantities.map((quantity) =>
    new Option(quantityLabel(quantity), quantity.name)
  );
  const choice = html("select", { id: `${table}-quantity` }, ...options, new Option("no colour", ""));
  const box = html("div", { className: "scale" });
  choice.onchange = () => {
    const quantity = quantityNamed(table, choice.value);
    const scale = quantity ? new ColourScale(table, quantity) : null;
    box.replaceChildren(...scaleParts(table, scale));
    update({ scales: { ...state.scales, [table]: scale } });
  };
  choice.value = data.coloured_by[table];
  choice.onchange();
  byId(`${table}-legend`).append(html("label", {}, table === "nodes" ? "Nodes" : "Links", choice), box);
}

function keyEntry(words, ...shapes) {
  return html("li", {}, svg("svg", { viewBox: "-1.4 -1.4 2.8 2.8", "aria-hidden": true }, ...shapes), words);
}

function showKey() {
  const used = new Set(TABLES.flatMap((table) => Object.values(data[table].types)));
  const polygon = (points, fill) =>
    svg("polygon", {
      points: points.map(([x, y]) => `${x},${-y}`).join(" "),
      fill,
      stroke: INK,
      "stroke-width": 0.13,
    });
  const line = (dashes) =>
    svg("path", { d: "M-1.4 0H1.4", stroke: "#6b7887", "stroke-width": 0.25, "stroke-dasharray": dashes });
  const entries = Object.entries(data.symbols).filter(([name]) => used.has(name))
    .map(([, { words, outline, detail }]) => keyEntry(words, polygon(outline, "#fff"), polygon(detail, INK)));
  if (quantityNamed("links", "state")?.values.includes(0)) entries.push(keyEntry("closed", line("0.7 0.35")));
  if (data.geometry.joints.length) entries.push(keyEntry("no section", line("0.25 0.4")));
  if (data.geometry.is_schematic) entries.push(html("li", {}, "Schematic, not to scale"));
  byId("key").append(...entries);
}

/** Build the legends and the key, and set the first colour scales. */
export function setUpLegends() {
  TABLES.forEach(setUpLegend);
  byId("labels").onchange = (event) => update({ labels: event.target.value });
  showKey();
}
