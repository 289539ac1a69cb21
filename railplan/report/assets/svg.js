// The shapes of a chart as SVG. Text is only ever set as text, so a name from the extract is never read as markup.
// A look has any of fill, stroke, width, dash, opacity, crisp, hatch ("/" or "x") and symbol.
"use strict";

const COLOURS = {
  ink: "#1c2733",
  blue: "#1f5a96",
  orange: "#c76b00",
  green: "#1b7a5a",
  grey: "#8794a1",
  pale: "#e4e9ee",
};
const FONT = getComputedStyle(document.body).fontFamily;
const SYMBOL_PATHS = {
  circle: "M-4.5,0a4.5,4.5 0 1 0 9,0a4.5,4.5 0 1 0 -9,0",
  square: "M-4.5,-4.5h9v9h-9z",
  diamond: "M0,-6L6,0L0,6L-6,0z",
  "triangle-down": "M-6,-3h12L0,5.5z",
  "triangle-up": "M-6,3.5h12L0,-5.5z",
  cross: "M-2,-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
  star: "M0,-7L1.7,-2.3H6.7L2.7,0.8L4.1,5.7L0,2.8L-4.1,5.7L-2.7,0.8L-6.7,-2.3H-1.7z",
};
const HATCH_PATHS = { "/": "M-1,1l2,-2M0,7l7,-7M6,8l2,-2", x: "M0,0l7,7M0,7l7,-7" };

function shape(parent, tag, attributes = {}) {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) node.setAttribute(name, value);
  return node;
}

// `parts` is a text, or a list of texts and of what `bold` gives.
function write(parent, x, y, parts, attributes) {
  const node = shape(parent, "text", { x, y, dy: "0.35em", fill: COLOURS.ink, stroke: "none", ...attributes });
  for (const part of [parts].flat()) {
    shape(node, "tspan", { "font-weight": part.strong && "bold" }).textContent = part.strong ?? part;
  }
  return node;
}
const bold = (text) => ({ strong: text });

const ruler = document.createElement("canvas").getContext("2d");
function textWidth(text, size = 12) {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

let idsGiven = 0;
const newId = () => `shape-${++idsGiven}`;

// A group whose shapes have the look.
function painted(parent, look) {
  let fill = look.fill ?? "none";
  if (look.hatch) {
    const pattern = shape(parent, "pattern", { id: newId(), width: 7, height: 7, patternUnits: "userSpaceOnUse" });
    shape(pattern, "rect", { width: 7, height: 7, fill: "white" });
    shape(pattern, "path", { d: HATCH_PATHS[look.hatch], stroke: look.stroke, "stroke-width": 1.7 });
    fill = `url(#${pattern.id})`;
  }
  const { stroke, width, dash, opacity } = look;
  const edges = { "stroke-width": width, "stroke-dasharray": dash, "shape-rendering": look.crisp && "crispEdges" };
  return shape(parent, "g", { fill, stroke, opacity, ...edges });
}

const drawSymbol = (parent, symbol, x, y) =>
  shape(parent, "path", { d: SYMBOL_PATHS[symbol], transform: `translate(${x},${y})`, "stroke-dasharray": "none" });

function savePicture(svg, name) {
  const image = new Image();
  image.onload = () => {
    const size = { width: 2 * image.width, height: 2 * image.height };
    const canvas = Object.assign(document.createElement("canvas"), size);
    canvas.getContext("2d").drawImage(image, 0, 0, size.width, size.height);
    Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: `${name}.png` }).click();
  };
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
}
