// The envelope of a water-hammer run's heads along the routes that --profile names.

import { Axes } from "./axes.js";
import { data } from "./data.js";
import { mention } from "./details.js";
import { byId, html, svg, swatch } from "./dom.js";
import { formatNumber } from "./format.js";

function profilePanel({ ends, unit, distance, lines }) {
  const [from, to] = ends.map((index) => mention({ table: "nodes", index }));
  const key = lines.map(({ label, colour }) => html("li", {}, swatch(colour), label));
  const heading = html("p", {}, `Head (${unit}) from `, from, " to ", to);
  const chart = svg("svg", { class: "chart", role: "img", "aria-label": heading.textContent });
  const draw = () => {
    const axes = new Axes(chart, distance, lines.map((line) => line.heads));
    chart.replaceChildren(
      ...axes.grid((x) => `${formatNumber(x, 6)} ${unit}`),
      ...lines.map(({ heads, colour, dashes }) => axes.curve(heads, colour, dashes.join(" "))),
    );
  };
  new ResizeObserver(draw).observe(chart);
  const top = html(
    "div",
    { className: "chart-heading" },
    heading,
    html("ul", { className: "curves" }, ...key),
  );
  return html("section", { className: "profile" }, top, chart);
}

/** Show each profile beside the history. */
export function showProfiles() {
  byId("charts").append(...data.profiles.map(profilePanel));
}
