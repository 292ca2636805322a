// The map's labels. One that would overlap another is left out, until the reader zooms in.

import { data, isSameElement, quantityNamed, valuesAt } from "./data.js";
import { formatValue } from "./format.js";
import { INK, radiusOf, ringRadiusOf } from "./painting.js";
import { state } from "./state.js";
import { linkShapes, positionOf, view } from "./view.js";

const MAX_LABELLED = 350; // visible elements of one table
const MAX_LABELLED_SYMBOLS = 12; // on a crowded map
const MAX_CHARACTERS = 20;
const MIN_LABELLED_LINK_PX = 52;
const HEIGHT_PX = 13;

function textOf(table, index) {
  const quantity = state.scales[table]?.quantity;
  if (state.labels === "values") {
    if (!quantity) return "";
    const value = valuesAt(quantity, state.timeIndex)[index];
    return Number.isNaN(value)
      ? ""
      : formatValue(quantity, quantity.is_directed ? Math.abs(value) : value, 4);
  }
  const id = data[table].ids[index];
  const text = id.length > MAX_CHARACTERS ? `${id.slice(0, MAX_CHARACTERS - 1)}…` : id;
  const choked = table === "links" && quantityNamed(table, "choked");
  return choked && valuesAt(choked, state.timeIndex)[index] === 1 ? `${text} choked` : text;
}

/** Return the unit vectors in which a label may stand from its element, best first. */
function sidesOf(table, index) {
  if (table === "nodes") return [[0.7, -0.7], [0, -1], [-0.7, -0.7], [0.7, 0.7], [0, 1], [-0.7, 0.7]];
  const [x, y] = [Math.sin(linkShapes.angle[index]), -Math.cos(linkShapes.angle[index])];
  return y < 0 ? [[x, y], [-x, -y]] : [[-x, -y], [x, y]];
}

function boxAround([x, y], halfWidth, halfHeight) {
  return { x, y, halfWidth, halfHeight };
}

function overlap(first, second) {
  return Math.abs(first.x - second.x) < first.halfWidth + second.halfWidth &&
    Math.abs(first.y - second.y) < first.halfHeight + second.halfHeight;
}

function paintLabel(context, table, index, taken) {
  const text = textOf(table, index);
  if (!text) return;
  const [x, y] = view.toScreen(positionOf({ table, index }));
  const [halfWidth, halfHeight] = [context.measureText(text).width / 2 + 1, HEIGHT_PX / 2];
  const isRinged = state.selected.some((element) => isSameElement(element, { table, index }));
  const gap = (isRinged ? ringRadiusOf(table, index) : Math.max(radiusOf(table, index), 5)) + 3;
  const lean = (component) => Math.min(Math.max(2 * component, -1), 1);
  const box = sidesOf(table, index)
    .map(([dx, dy]) =>
      boxAround(
        [x + dx * gap + lean(dx) * halfWidth, y + dy * gap + lean(dy) * halfHeight],
        halfWidth,
        halfHeight,
      )
    )
    .find((box) =>
      view.contains(box.x, view.height / 2, -halfWidth) && !taken.some((other) => overlap(box, other))
    );
  if (!box) return;
  taken.push(box);
  context.strokeText(text, box.x, box.y);
  context.fillText(text, box.x, box.y);
}

/** Label the visible elements that have room, beginning with those that have symbols. */
export function paintLabels(context, visible) {
  if (state.labels === "none") return;
  const isCrowded = visible.nodes.length > MAX_LABELLED;
  const taken = (isCrowded ? [] : visible.nodes).map((index) => {
    const radius = 0.7 * radiusOf("nodes", index);
    return boxAround(view.toScreen(positionOf({ table: "nodes", index })), radius, radius);
  });
  Object.assign(context, {
    textAlign: "center",
    textBaseline: "middle",
    strokeStyle: "#ffffffd8",
    lineWidth: 3,
  });
  for (const table of ["nodes", "links"]) {
    const { types } = data[table];
    const withSymbols = visible[table].filter((index) => types[index]);
    const hasRoom = (index) =>
      table === "nodes" ? view.spacing > 22 : linkShapes.length[index] * view.scale > MIN_LABELLED_LINK_PX;
    const plain = isCrowded ? [] : visible[table].filter((index) => !types[index] && hasRoom(index));
    context.font = `${table === "nodes" ? "600 11.5px" : "11px"} system-ui, sans-serif`;
    context.fillStyle = table === "nodes" ? INK : "#17539b";
    if (isCrowded && withSymbols.length > MAX_LABELLED_SYMBOLS) continue;
    for (const index of [...withSymbols, ...plain]) paintLabel(context, table, index, taken);
  }
}
