// Finding an element by its id or its address.

import { data, isTimed, nameOf, TABLES } from "./data.js";
import { byId, html } from "./dom.js";
import { goTo } from "./map.js";
import { state } from "./state.js";

const MAX_MATCHES = 10;

const field = byId("search");
const list = byId("matches");
let matches = [];
let active = 0;

/** Return the elements that match, the closest matches first. */
function matchesFor(typed) {
  const wanted = typed.toLowerCase();
  const ranks = [[], [], [], [], []];
  for (const table of TABLES) {
    data[table].ids.forEach((id, index) => {
      const [lowered, name] = [id.toLowerCase(), nameOf({ table, index }).toLowerCase()];
      const address = (table === "nodes" && data.addresses[index]) || "";
      const tests = [
        id === typed,
        lowered === wanted || name === wanted,
        lowered.startsWith(wanted),
        lowered.includes(wanted),
        name.includes(wanted) || address.toLowerCase().includes(wanted),
      ];
      ranks[tests.indexOf(true)]?.push({ table, index });
    });
  }
  return ranks.flat().slice(0, MAX_MATCHES);
}

function setOpen(isOpen) {
  list.hidden = !isOpen;
  field.ariaExpanded = String(isOpen);
}

function choose(element) {
  setOpen(false);
  field.select();
  goTo(element, isTimed && state.isComparing);
}

function showMatches() {
  const options = matches.map((element, at) => {
    const address = (element.table === "nodes" && data.addresses[element.index]) || "";
    const properties = {
      id: `match-${at}`,
      role: "option",
      ariaSelected: String(at === active),
      onclick: () => choose(element),
    };
    return html("li", properties, nameOf(element), html("span", { className: "muted" }, ` ${address}`));
  });
  list.replaceChildren(
    ...(options.length ? options : [html("li", { className: "muted" }, "No node or link has that id")]),
  );
  field.setAttribute("aria-activedescendant", options[active]?.id ?? "");
  setOpen(Boolean(field.value.trim()));
}

function onKey(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step && matches.length) {
    event.preventDefault();
    active = (active + step + matches.length) % matches.length;
    showMatches();
  } else if (event.key === "Enter" && matches.length) {
    choose(matches[active]);
  } else if (event.key === "Escape") {
    byId("map").focus();
  }
}

/** Let the reader search. */
export function setUpSearch() {
  field.oninput = () => {
    matches = field.value.trim() ? matchesFor(field.value.trim()) : [];
    active = 0;
    showMatches();
  };
  field.onkeydown = onKey;
  field.onblur = () => setOpen(false);
  // Pressing on the list must not take the focus, or the list would close before the click.
  list.onmousedown = (event) => event.preventDefault();
}
