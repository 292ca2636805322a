// The part of the map that is on the screen. Map coordinates run from 0 to at most 1; screen ones are CSS pixels.

import { data } from "./data.js";

const { positions, points, first_point: firstPoint, size } = data.geometry;
const MARGIN_PX = 38;
const BUTTONS_PX = 40; // kept clear at the right for the zoom buttons
const KEY_PX = 14; // and at the bottom for the key
const MAX_ZOOM = 20000;

function measureLinks() {
  const count = data.links.ids.length;
  const links = {
    length: new Float64Array(count),
    x: new Float64Array(count),
    y: new Float64Array(count),
    angle: new Float64Array(count),
  };
  for (let link = 0; link < count; link++) {
    for (let at = 2 * firstPoint[link]; at < 2 * firstPoint[link + 1] - 2; at += 2) {
      links.length[link] += Math.hypot(points[at + 2] - points[at], points[at + 3] - points[at + 1]);
    }
    [links.x[link], links.y[link], links.angle[link]] = pointAlong(link, links.length[link] / 2);
  }
  return links;
}

/** Return [x, y, angle] at a distance along a link's path. */
export function pointAlong(link, distance) {
  const last = 2 * firstPoint[link + 1] - 4;
  for (let at = 2 * firstPoint[link];; at += 2) {
    const [dx, dy] = [points[at + 2] - points[at], points[at + 3] - points[at + 1]];
    const length = Math.hypot(dx, dy);
    if (distance <= length || at >= last) {
      const fraction = length ? distance / length : 0;
      return [points[at] + fraction * dx, points[at + 1] + fraction * dy, Math.atan2(dy, dx)];
    }
    distance -= length;
  }
}

/** Each link's length, and the x, y and angle of its middle. */
export const linkShapes = measureLinks();

const sortedLengths = linkShapes.length.filter((length) => length > 0).sort();
const typicalLength = sortedLengths[Math.floor(0.4 * sortedLengths.length)] ?? 1;

/** @returns {[number, number]} an element's x and y on the map */
export function positionOf({ table, index }) {
  return table === "nodes"
    ? [positions[2 * index], positions[2 * index + 1]]
    : [linkShapes.x[index], linkShapes.y[index]];
}

export const view = {
  width: 0,
  height: 0,
  scale: 1, // pixels for each unit of the map
  left: 0, // where the map's origin is on the screen
  top: 0,
  isFitted: true,

  /** The length of a typical link on the screen, which sets the size of everything drawn. */
  get spacing() {
    return typicalLength * this.scale;
  },

  get fittingScale() {
    const room = (pixels) => Math.max(pixels - 2 * MARGIN_PX, 40);
    return Math.min(
      room(this.width - BUTTONS_PX) / (size[0] || 1e-3),
      room(this.height - KEY_PX) / (size[1] || 1e-3),
    );
  },

  /** @returns {[number, number]} where a point of the map is on the screen */
  toScreen([x, y]) {
    return [this.left + x * this.scale, this.top + y * this.scale];
  },

  /** Return whether a point of the screen is in view, or within `margin` pixels of it. */
  contains(x, y, margin) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  },

  centreOn([x, y], scale = this.scale) {
    this.scale = Math.min(scale, MAX_ZOOM * this.fittingScale);
    this.left = this.width / 2 - x * this.scale;
    this.top = this.height / 2 - y * this.scale;
    this.isFitted = false;
  },

  fit() {
    this.centreOn([size[0] / 2, size[1] / 2], this.fittingScale);
    this.pan(-BUTTONS_PX / 2, -KEY_PX / 2);
    this.isFitted = true;
  },

  resize(width, height) {
    this.left += (width - this.width) / 2;
    this.top += (height - this.height) / 2;
    [this.width, this.height] = [width, height];
    if (this.isFitted) this.fit();
  },

  pan(dx, dy) {
    this.left += dx;
    this.top += dy;
    this.isFitted = false;
  },

  /** Zoom by a factor, keeping one point of the screen still. */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = Math.min(
      Math.max(this.scale * factor, this.fittingScale / 3),
      MAX_ZOOM * this.fittingScale,
    );
    this.pan((x - this.left) * (1 - scale / this.scale), (y - this.top) * (1 - scale / this.scale));
    this.scale = scale;
  },
};
