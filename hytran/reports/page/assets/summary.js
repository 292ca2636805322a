// The heading, and the run's verdict, extremes, notes and events.

import { data, isTimed, nameOf, quantityNamed, TABLES, timeIndexFrom, timeIndexNear } from "./data.js";
import { mention } from "./details.js";
import { byId, html } from "./dom.js";
import { formatCount, formatNumber, formatTime } from "./format.js";
import { goTo } from "./map.js";
import { update } from "./state.js";
import { showTime } from "./timeline.js";

const VERDICTS = {
  converged: "✓ Converged",
  finished: "✓ Finished",
  iteration_limit: "✕ Stopped at the iteration limit",
  failed: "✕ Failed",
};

/** Return a note's parts, with a button for each element that it names. */
function withMentions(parts) {
  return parts.map((part) =>
    typeof part === "string" ? part : mention({ table: part.table, index: part.index }, part.text)
  );
}

function row(onclick, ...children) {
  return html("li", {}, html("button", { type: "button", onclick }, ...children));
}

function fill(id, items) {
  byId(id).hidden = !items.length;
  byId(id).querySelector("ul").append(...items);
}

function showVerdict() {
  const box = byId("verdict");
  box.classList.toggle("failed", !data.ok);
  const span = isTimed ? ` at ${formatTime(data.times_s.at(-1))}` : "";
  box.append(html("strong", {}, VERDICTS[data.status]), html("span", { className: "muted" }, span));
  if (data.notes.length) {
    const showNotes = () => byId("notes").scrollIntoView({ block: "nearest" });
    const button = html(
      "button",
      { type: "button", className: "mention", onclick: showNotes },
      formatCount(data.notes.length, "note"),
    );
    box.append(html("span", { className: "muted" }, ", with "), button);
  }
  if (data.message) box.append(html("p", {}, ...withMentions(data.message)));
  box.append(html("p", { className: "muted" }, data.method));
}

function extremeRow({ label, table, quantity, element: index, value, unit, time_s: seconds }) {
  const go = () => {
    goTo({ table, index });
    if (quantityNamed(table, quantity)) update({ historyQuantity: quantity });
    if (seconds !== null) showTime(timeIndexNear(seconds));
  };
  const place = nameOf({ table, index }) + (seconds === null ? "" : `, at ${formatTime(seconds)}`);
  return row(
    go,
    html("span", { className: "what" }, label, html("small", {}, place)),
    html("b", {}, `${formatNumber(value)} ${unit}`),
  );
}

function eventRow({ time_s: seconds, table, index, description }) {
  const go = () => {
    if (index !== null) goTo({ table, index });
    showTime(timeIndexFrom(seconds));
  };
  const words = index === null ? [description] : [html("b", {}, nameOf({ table, index })), ` ${description}`];
  return row(
    go,
    html("span", { className: "when" }, formatTime(seconds)),
    html("span", { className: "what" }, ...words),
  );
}

/** Fill in all that does not change while the page is open. */
export function showSummary() {
  const sizes = TABLES.map((table) => formatCount(data[table].ids.length, data[table].noun));
  byId("title").textContent = byId("title").title = data.title;
  byId("subtitle").textContent = [...(data.file === data.title ? [] : [data.file]), ...sizes].join(" · ");
  byId("made-by").textContent = `Made by hytran ${data.version}`;
  showVerdict();
  fill("extremes", data.extremes.map(extremeRow));
  fill("notes", data.notes.map((parts) => html("li", {}, ...withMentions(parts))));
  fill("events", data.events.map(eventRow));
  if (data.event_count > data.events.length) {
    const [shown, all] = [data.events.length.toLocaleString("en"), formatCount(data.event_count, "event")];
    const words = `These are the first ${shown} of ${all}. --format json gives them all.`;
    byId("events").append(html("p", { className: "muted" }, words));
  }
}
