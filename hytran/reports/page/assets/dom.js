// Making elements. Text is always added as text, and never read as markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

/** @returns {any} the element with this id, of whichever kind page.html makes it */
export function byId(id) {
  return document.getElementById(id);
}

/** Return a new HTML element with these properties and children. */
export function html(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Return a new SVG element with these attributes and children. */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS(SVG_NAMESPACE, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Return a short bar of a colour, for a legend. */
export function swatch(colour) {
  const bar = html("span", { className: "swatch" });
  bar.style.background = colour;
  return bar;
}
