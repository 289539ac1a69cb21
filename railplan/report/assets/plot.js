// Draws a figure, which is {height, x, y, series} and may have a margin, a legend and an aspect.
//
// A series has a look, perhaps a name, and any of:
//   boxes   {x: [from, to], y: [from, to]}, perhaps with a caption or a fill, or dimmed
//   lines   lists of [x, y]
//   points  {x, y}, perhaps with a label that is "above", "below" or "right" of it
// A box or point may have hover(), which gives lines of text, and pick(), which is called on a click.
//
// An axis may have a range, a title and ticks(range, pixels), which gives [value, label] pairs. It may be hidden, be
// fixed against zooming, have no grid, or have its labels after the ticks.
"use strict";

const LEGEND_ROW_PIXELS = 20;

function draw(chart, figure) {
  if (!chart.figure) listen(chart);
  Object.assign(chart, { figure, zoom: {}, switchedOff: new Set() });
  paint(chart);
}

function paint(chart) {
  const { figure } = chart;
  const width = chart.clientWidth;
  const entries = figure.legend ? legendEntries(figure.series, width) : [];
  const top = entries.length ? 8 + LEGEND_ROW_PIXELS * (entries.at(-1).row + 1) : 6;
  const height = figure.height + top;
  const frame = frameOf(chart, width, height, top);
  const size = { width, height, viewBox: `0 0 ${width} ${height}` };
  const svg = shape(document.createDocumentFragment(), "svg", { ...size, "font-family": FONT, "font-size": 12 });
  shape(svg, "rect", { width, height, fill: "white" });
  drawAxes(svg, figure, frame);
  const clip = shape(svg, "clipPath", { id: newId() });
  shape(clip, "rect", { x: frame.left, y: top, width: frame.right - frame.left, height: frame.bottom - top });
  const layers = { clipped: shape(svg, "g", { "clip-path": `url(#${clip.id})` }), free: shape(svg, "g") };
  const shown = figure.series.filter((series) => !chart.switchedOff.has(series.name));
  const targets = shown.flatMap((series) => drawSeries(layers, series, frame));
  drawLegend(svg, entries, chart);
  chart.querySelector("svg")?.remove();
  chart.prepend(svg);
  Object.assign(chart, { frame, targets, paintedWidth: width });
}

// The area inside the axes, with their ticks and their scales from values to pixels.
function frameOf(chart, width, height, top) {
  const { figure, zoom } = chart;
  const range = (name) => zoom[name] ?? figure[name].range ?? extent(figure.series, name);
  const ticks = (name, pixels) => (figure[name].hidden ? [] : (figure[name].ticks ?? numberTicks)(range(name), pixels));
  const bottom = height - (figure.x.hidden ? 6 : figure.x.title ? 44 : 24);
  const yTicks = ticks("y", bottom - top);
  const labelsWidth = Math.max(0, ...yTicks.map(([, label]) => textWidth(label)));
  const left = figure.margin?.left ?? 10 + labelsWidth + (figure.y.title ? 22 : 0);
  const right = Math.max(left + 20, width - (figure.margin?.right ?? 8));
  let [x, y] = [range("x"), range("y")];
  if (figure.aspect) [x, y] = inProportion(x, y, (right - left) / (bottom - top) / figure.aspect);
  const scales = { x: scale(x, left, right), y: scale(y, bottom, top) };
  return { left, right, top, bottom, ...scales, xTicks: ticks("x", (right - left) / 2), yTicks };
}

function scale([from, to], fromPixel, toPixel) {
  const pixelsPerUnit = (toPixel - fromPixel) / (to - from);
  const pixelOf = (value) => fromPixel + (value - from) * pixelsPerUnit;
  return Object.assign(pixelOf, { range: [from, to], valueAt: (pixel) => from + (pixel - fromPixel) / pixelsPerUnit });
}

function extent(allSeries, name) {
  const values = allSeries.flatMap((series) => (series.points ?? []).map((point) => point[name]));
  if (!values.length) return [0, 1];
  const [least, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const room = 0.08 * (most - least) || 1;
  return [least - room, most + room];
}

// Widens one of the ranges until the first is `ratio` times as long as the second.
function inProportion(x, y, ratio) {
  const ySpan = Math.max(y[1] - y[0], (x[1] - x[0]) / ratio);
  const around = ([from, to], span) => [(from + to - span) / 2, (from + to + span) / 2];
  return [around(x, ySpan * ratio), around(y, ySpan)];
}

function multiples(step, [from, to]) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, tick) => (first + tick) * step || 0);
}

function numberTicks(range, pixels, leastStep = 0) {
  const rough = Math.max(leastStep, ((range[1] - range[0]) * 28) / pixels);
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough);
  return multiples(step, range).map((value) => [value, value.toLocaleString("en-US", { maximumFractionDigits: 8 })]);
}
const wholeTicks = (range, pixels) => numberTicks(range, pixels, 1);

function drawAxes(svg, { x, y }, frame) {
  const { left, right, top, bottom } = frame;
  const rule = (d) => shape(svg, "path", { d, stroke: COLOURS.pale });
  let freeFrom = -Infinity;
  for (const [value, label] of frame.xTicks) {
    const at = frame.x(value);
    if (at < left - 1 || at > right + 1) continue;
    rule(`M${at},${top}V${bottom + (x.labelsAfter ? 16 : 0)}`);
    const start = x.labelsAfter ? at + 4 : at - textWidth(label) / 2;
    if (start < freeFrom || start + textWidth(label) > right + 8) continue;
    write(svg, start, bottom + 12, label);
    freeFrom = start + textWidth(label) + 6;
  }
  for (const [value, label] of frame.yTicks) {
    if (!y.noGrid) rule(`M${left},${frame.y(value)}H${right}`);
    write(svg, left - 6, frame.y(value), label, { "text-anchor": "end" });
  }
  const centred = { "text-anchor": "middle", "font-size": 13 };
  if (x.title) write(svg, (left + right) / 2, bottom + 33, x.title, centred);
  if (y.title) write(svg, -(top + bottom) / 2, 10, y.title, { ...centred, transform: "rotate(-90)" });
}

// Returns what the pointer can find of the series, with its place in pixels.
function drawSeries(layers, { look, name, boxes = [], lines = [], points = [] }, frame) {
  const targets = [];
  const group = painted(layers.clipped, look);
  group.dataset.name = name ?? "";
  for (const box of boxes) {
    const [from, to] = box.x.map(frame.x);
    if (to < frame.left || from > frame.right) continue;
    const [left, right] = [Math.max(from, frame.left - 2), Math.min(to, frame.right + 2)];
    const [top, bottom] = box.y.map(frame.y).sort((a, b) => a - b);
    const place = { x: left, y: top, width: right - left, height: bottom - top };
    shape(group, "rect", { ...place, fill: box.fill, opacity: box.dimmed ? 0.25 : undefined });
    if (box.caption && textWidth(box.caption, 10) + 1 < place.width) {
      const lettering = { fill: "white", "font-size": 10, "text-anchor": "middle" };
      write(group, (left + right) / 2, (top + bottom) / 2, box.caption, lettering);
    }
    targets.push({ item: box, left, right, top, bottom });
  }
  for (const line of lines) {
    const d = `M${line.map(([x, y]) => `${frame.x(x)},${frame.y(y)}`).join("L")}`;
    shape(group, "path", { d, fill: look.symbol && "none" });
  }
  const marks = points.length && painted(layers.free, look);
  for (const point of points) {
    const [x, y] = [frame.x(point.x), frame.y(point.y)];
    if (x < frame.left - 1 || x > frame.right + 1 || y < frame.top - 1 || y > frame.bottom + 1) continue;
    if (look.symbol) drawSymbol(marks, look.symbol, x, y);
    if (point.label) drawLabel(layers.free, point, x, y);
    targets.push({ item: point, left: x, right: x, top: y, bottom: y, radius: 5 });
  }
  return targets.filter(({ item }) => item.hover);
}

function drawLabel(parent, { label, side }, x, y) {
  const halo = { stroke: "white", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
  if (side === "right") write(parent, x + 7, y, label);
  else write(parent, x, y + (side === "below" ? 14 : -14), label, { ...halo, "text-anchor": "middle" });
}

// Series of the same name share an entry.
function legendEntries(allSeries, width) {
  const entries = [];
  let [left, row] = [8, 0];
  for (const series of allSeries) {
    if (!series.name || entries.some((entry) => entry.series.name === series.name)) continue;
    const entryWidth = 46 + textWidth(series.name);
    if (left > 8 && left + entryWidth > width - 60) [left, row] = [8, row + 1];
    entries.push({ series, left, row });
    left += entryWidth;
  }
  return entries;
}

function drawLegend(svg, entries, chart) {
  for (const { series, left, row } of entries) {
    const { name, look } = series;
    const entry = shape(svg, "g", { class: "legend", opacity: chart.switchedOff.has(name) ? 0.35 : 1 });
    const y = 12 + row * LEGEND_ROW_PIXELS;
    const sample = painted(entry, look);
    const thickness = Math.min(12, 19 * (look.thickness ?? 1));
    if (series.boxes) shape(sample, "rect", { x: left + 4, y: y - thickness / 2, width: 18, height: thickness });
    if (series.lines) shape(sample, "path", { d: `M${left},${y}h26` });
    if (look.symbol) drawSymbol(sample, look.symbol, left + 13, y);
    write(entry, left + 31, y, name);
    entry.onclick = () => {
      if (!chart.switchedOff.delete(name)) chart.switchedOff.add(name);
      paint(chart);
    };
  }
}
