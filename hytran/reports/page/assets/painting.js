// Painting the network on a canvas. Elements are painted a shade at a time, which keeps large networks quick.

import { data, quantityNamed, valuesAt } from "./data.js";
import { NO_VALUE, SHADE_COUNT } from "./scale.js";
import { state } from "./state.js";
import { linkShapes, pointAlong, positionOf, view } from "./view.js";

export const INK = "#1c2733";

const { positions, points, first_point: firstPoint, joints } = data.geometry;
const GREY = "#9aa6b2";
const HOVER_COLOUR = "#586574";
const CLOSED = NO_VALUE + 1; // painted like one more shade
const MIN_ARROW_LINK_PX = 34;
const MAX_ARROWS = 1200;
const MAX_OUTLINED_NODES = 2500;

function outline(polygon) {
  const path = new Path2D();
  for (const [x, y] of polygon) path.lineTo(x, -y);
  path.closePath();
  return path;
}

const SYMBOLS = {};
for (const [name, symbol] of Object.entries(data.symbols)) {
  SYMBOLS[name] = [outline(symbol.outline), outline(symbol.detail)];
}
const ARROW = outline([[1, 0], [-0.9, 0.75], [-0.45, 0], [-0.9, -0.75]]);

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** Return the radius in pixels of an element's dot or symbol, at the present zoom. */
export function radiusOf(table, index) {
  if (data[table].types[index]) return clamp(0.2 * view.spacing + 4, 5.5, table === "nodes" ? 13 : 10);
  return table === "nodes" ? clamp(0.12 * view.spacing + 1, 1.3, 8) : 0;
}

/** Return the elements that are in view, as indexes of the nodes and of the links. */
export function visibleElements() {
  const { left, top, scale, width, height } = view;
  const [nodes, links] = [[], []];
  for (let node = 0; node < data.nodes.ids.length; node++) {
    if (view.contains(left + positions[2 * node] * scale, top + positions[2 * node + 1] * scale, 15)) {
      nodes.push(node);
    }
  }
  for (let link = 0; link < data.links.ids.length; link++) {
    // No part of a link is farther from its middle than half its length.
    const reach = linkShapes.length[link] * scale / 2 + 15;
    const [x, y] = [left + linkShapes.x[link] * scale, top + linkShapes.y[link] * scale];
    if (x > -reach && y > -reach && x < width + reach && y < height + reach) links.push(link);
  }
  return { nodes, links };
}

/** Add a link to the context's path. */
function traceLink(context, link) {
  const { left, top, scale } = view;
  let at = 2 * firstPoint[link];
  context.moveTo(left + points[at] * scale, top + points[at + 1] * scale);
  for (at += 2; at < 2 * firstPoint[link + 1]; at += 2) {
    context.lineTo(left + points[at] * scale, top + points[at + 1] * scale);
  }
}

/** Return a function that gives each element's shade at the present time. */
function shader(table) {
  const scale = state.scales[table];
  if (!scale) return () => NO_VALUE;
  const values = valuesAt(scale.quantity, state.timeIndex);
  return (index) => scale.shadeOf(values[index]);
}

function groupedByShade(indexes, shadeOf) {
  const groups = Array.from({ length: CLOSED + 1 }, () => []);
  for (const index of indexes) groups[shadeOf(index)].push(index);
  return groups;
}

function paintLinks(context, links) {
  const [scale, shadeOf, status] = [state.scales.links, shader("links"), quantityNamed("links", "state")];
  const statuses = status ? valuesAt(status, state.timeIndex) : [];
  const thinnest = clamp(view.spacing / 30, 1, 2);
  context.lineJoin = "round";
  // Seen from afar, most links of a large network lie wholly under the dots at their ends.
  const covered = state.scales.nodes ? 2 * radiusOf("nodes", -1) / view.scale : 0;
  const uncovered = links.filter((link) => linkShapes.length[link] > covered);
  groupedByShade(uncovered, (link) => statuses[link] === 0 ? CLOSED : shadeOf(link)).forEach(
    (group, shade) => {
      const weight = shade >= NO_VALUE || !scale
        ? 0
        : scale.quantity.categories
        ? 0.4
        : shade / (SHADE_COUNT - 1);
      context.lineWidth = thinnest * (1 + 2 * weight);
      context.strokeStyle = shade === CLOSED ? "#6b7887" : scale?.colours[shade] ?? GREY;
      context.setLineDash(shade === CLOSED ? [5, 3] : []);
      for (const link of group) {
        context.beginPath();
        traceLink(context, link);
        context.stroke();
      }
    },
  );
  context.setLineDash([2, 4]);
  context.lineWidth = 2;
  context.beginPath();
  for (const [start, end] of joints) {
    context.moveTo(...view.toScreen(positionOf({ table: "nodes", index: start })));
    context.lineTo(...view.toScreen(positionOf({ table: "nodes", index: end })));
  }
  context.stroke();
  context.setLineDash([]);
}

/** Run `paint` with the origin at a point of the map, turned by an angle, and with `radius` pixels as its unit. */
function paintAt(context, position, angle, radius, paint) {
  context.save();
  context.translate(...view.toScreen(position));
  context.rotate(angle);
  context.scale(radius, radius);
  context.lineWidth = 1.2 / radius;
  paint();
  context.restore();
}

function paintArrows(context, links) {
  const flows = valuesAt(quantityNamed("links", data.flow_quantity), state.timeIndex);
  const negligible = 1e-6 * flows.reduce((largest, flow) => Math.max(largest, Math.abs(flow) || 0), 0);
  const hasRoom = (link) =>
    linkShapes.length[link] * view.scale > MIN_ARROW_LINK_PX * (data.links.types[link] ? 2 : 1);
  const marked = links.filter((link) => Math.abs(flows[link]) > negligible && hasRoom(link));
  if (marked.length > MAX_ARROWS) return;
  context.fillStyle = "#0a2a5e";
  context.strokeStyle = "#fff";
  for (const link of marked) {
    const [x, y, angle] = pointAlong(link, linkShapes.length[link] * (data.links.types[link] ? 0.74 : 0.5));
    paintAt(context, [x, y], flows[link] < 0 ? angle + Math.PI : angle, clamp(view.spacing / 9, 4, 7), () => {
      context.lineWidth *= 2; // a white edge shows the arrow on a dark link
      context.stroke(ARROW);
      context.fill(ARROW);
    });
  }
}

function paintNodes(context, nodes) {
  const { left, top, scale } = view;
  const radius = radiusOf("nodes", -1);
  const isOutlined = radius > 2.2 && nodes.length <= MAX_OUTLINED_NODES;
  const colours = state.scales.nodes?.colours;
  context.strokeStyle = "#45515f";
  context.lineWidth = radius > 4 ? 1 : 0.6;
  groupedByShade(nodes.filter((node) => !data.nodes.types[node]), shader("nodes")).forEach((group, shade) => {
    context.fillStyle = colours?.[shade] ?? (isOutlined ? "#fff" : GREY);
    // With no colour, a large network's dots would only hide its links.
    if (!colours && !isOutlined) return;
    for (const node of group) {
      const [x, y] = [left + positions[2 * node] * scale, top + positions[2 * node + 1] * scale];
      if (radius < 2 || nodes.length > MAX_OUTLINED_NODES) {
        context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
        continue;
      }
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
      if (isOutlined) context.stroke();
    }
  });
}

function paintSymbols(context, table, indexes) {
  const shadeOf = shader(table);
  context.strokeStyle = INK;
  for (const index of indexes.filter((index) => data[table].types[index])) {
    const [body, detail] = SYMBOLS[data[table].types[index]];
    const angle = table === "links" ? linkShapes.angle[index] : 0;
    paintAt(context, positionOf({ table, index }), angle, radiusOf(table, index), () => {
      context.fillStyle = (table === "nodes" && state.scales.nodes?.colours[shadeOf(index)]) || "#fff";
      context.fill(body);
      context.stroke(body);
      context.fillStyle = INK;
      context.fill(detail);
    });
  }
}

function paintHalo(context, { table, index }, colour) {
  if (table !== "links") return;
  context.save();
  Object.assign(context, { strokeStyle: colour, lineWidth: 13, lineJoin: "round", globalAlpha: 0.3 });
  context.beginPath();
  traceLink(context, index);
  context.stroke();
  context.restore();
}

/** Paint the visible links, their arrows, the nodes and the symbols. */
export function paintNetwork(context, visible) {
  // Halos go underneath, so that they change no element's colour.
  state.selected.forEach((element, order) => paintHalo(context, element, data.colours.curves[order]));
  paintLinks(context, visible.links);
  paintArrows(context, visible.links);
  paintNodes(context, visible.nodes);
  paintSymbols(context, "links", visible.links);
  paintSymbols(context, "nodes", visible.nodes);
}

/** Return the radius in pixels of the ring that marks an element. */
export function ringRadiusOf(table, index) {
  return Math.max(radiusOf(table, index) * (data[table].types[index] ? 1.2 : 1), 6) + 4;
}

function paintRing(context, { table, index }, colour) {
  context.beginPath();
  context.arc(...view.toScreen(positionOf({ table, index })), ringRadiusOf(table, index), 0, 2 * Math.PI);
  for (const [strokeStyle, lineWidth] of [["#fff", 5], [colour, 2.5]]) {
    Object.assign(context, { strokeStyle, lineWidth });
    context.stroke();
  }
}

/** Ring the element under the pointer, and each selected one in the colour of its curve. */
export function paintMarks(context) {
  if (state.hovered) {
    paintHalo(context, state.hovered, HOVER_COLOUR);
    paintRing(context, state.hovered, HOVER_COLOUR);
  }
  state.selected.forEach((element, order) => paintRing(context, element, data.colours.curves[order]));
}
