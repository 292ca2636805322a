// Finding the element at a point of the screen.

import { data } from "./data.js";
import { radiusOf } from "./painting.js";
import { linkShapes, view } from "./view.js";

const { positions, points, first_point: firstPoint } = data.geometry;

/** Return the index from 0 to `count` with the least distance, and that distance. */
function nearest(count, distanceOf) {
  let best = { index: -1, distance: Infinity };
  for (let index = 0; index < count; index++) {
    const distance = distanceOf(index);
    if (distance < best.distance) best = { index, distance };
  }
  return best;
}

function distanceToLink(link, x, y) {
  let leastSquare = Infinity;
  for (let at = 2 * firstPoint[link]; at < 2 * firstPoint[link + 1] - 2; at += 2) {
    const [dx, dy, px, py] = [
      points[at + 2] - points[at],
      points[at + 3] - points[at + 1],
      x - points[at],
      y - points[at + 1],
    ];
    const along = Math.min(Math.max((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0), 1);
    leastSquare = Math.min(leastSquare, (px - along * dx) ** 2 + (py - along * dy) ** 2);
  }
  return Math.sqrt(leastSquare);
}

/** Return the element at a point, or within `reach` pixels of it, or null. What is painted on top comes first. */
export function elementAt(screenX, screenY, reach) {
  const [x, y] = [(screenX - view.left) / view.scale, (screenY - view.top) / view.scale];
  const pixelsTo = (otherX, otherY) => Math.sqrt((otherX - x) ** 2 + (otherY - y) ** 2) * view.scale;
  const toNode = (node) => pixelsTo(positions[2 * node], positions[2 * node + 1]);
  const toMiddle = (link) => pixelsTo(linkShapes.x[link], linkShapes.y[link]);
  for (const [table, distanceOf] of Object.entries({ nodes: toNode, links: toMiddle })) {
    const withSymbols = Object.keys(data[table].types).map(Number);
    const symbol = nearest(withSymbols.length, (at) => distanceOf(withSymbols[at]));
    const index = withSymbols[symbol.index];
    if (symbol.distance <= radiusOf(table, index) + 1) return { table, index };
  }
  const node = nearest(data.nodes.ids.length, toNode);
  const link = nearest(data.links.ids.length, (link) => distanceToLink(link, x, y) * view.scale);
  const nodeRadius = radiusOf("nodes", node.index);
  if (node.distance <= nodeRadius + Math.min(link.distance + 2, reach)) {
    return { table: "nodes", index: node.index };
  }
  return link.distance <= reach ? { table: "links", index: link.index } : null;
}
