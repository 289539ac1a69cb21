// What the pointer does in a chart: hover for details, drag to zoom, shift-drag to pan, double-click to zoom out.
"use strict";

const REACH_PIXELS = 12;
const LEAST_DRAG_PIXELS = 6;

function listen(chart) {
  const overlay = (tag, className, more) =>
    chart.appendChild(Object.assign(document.createElement(tag), { className, ...more }));
  const [tip, band] = ["tip", "band"].map((name) => overlay("div", name, { hidden: true }));
  const save = overlay("button", "save", { type: "button", textContent: "PNG", title: "Save as a picture" });
  save.onclick = () => savePicture(chart.querySelector("svg"), chart.id || "study");
  const place = (event) => {
    const { left, top } = chart.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  };
  let drag = null;

  chart.onpointerdown = (event) => {
    const start = place(event);
    if (event.button === 0 && start.y >= chart.frame.top) drag = { start, frame: chart.frame, pans: event.shiftKey };
  };
  chart.onpointermove = (event) => {
    const at = place(event);
    if (drag && Math.hypot(at.x - drag.start.x, at.y - drag.start.y) > LEAST_DRAG_PIXELS) {
      drag.moved = true;
      chart.setPointerCapture(event.pointerId);
    }
    showTip(tip, drag?.moved ? null : itemAt(chart, at), at, chart);
    if (drag?.moved && drag.pans) pan(chart, drag, at);
    else if (drag?.moved) showBand(band, dragged(chart, drag, at), drag.frame);
  };
  chart.onpointerup = (event) => {
    const at = place(event);
    if (drag && !drag.moved) {
      showTip(tip, itemAt(chart, at), at, chart); // a finger does not hover
      itemAt(chart, at)?.pick?.();
    } else if (drag && !drag.pans) zoomTo(chart, dragged(chart, drag, at));
    chart.onpointercancel();
  };
  chart.onpointercancel = () => {
    drag = null;
    band.hidden = true;
  };
  chart.onmouseleave = () => (tip.hidden = true);
  chart.ondblclick = () => {
    chart.zoom = {};
    paint(chart);
  };
  const refit = () => chart.clientWidth !== chart.paintedWidth && chart.clientWidth && paint(chart);
  new ResizeObserver(() => requestAnimationFrame(refit)).observe(chart);
}

// A point wins over the box under it.
function itemAt(chart, { x, y }) {
  let [nearest, least] = [null, REACH_PIXELS];
  for (const { item, left, right, top, bottom, radius = 0 } of chart.targets) {
    const distance = Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom)) - radius;
    if (distance <= least) [nearest, least] = [item, distance];
  }
  return nearest;
}

function showTip(tip, item, { x, y }, chart) {
  tip.hidden = !item;
  if (!item) return;
  const piece = (part) => (part.strong ? html("b", "", part.strong) : part);
  const line = (parts) => html("div", "", ...[parts].flat().map(piece));
  tip.replaceChildren(...item.hover().filter(Boolean).map(line));
  const left = x + 14 + tip.offsetWidth > chart.clientWidth ? x - 14 - tip.offsetWidth : x + 14;
  Object.assign(tip.style, { left: `${Math.max(0, left)}px`, top: `${y + 12}px` });
}

// For each axis that may zoom and along which the pointer has moved, the pixels at the range's start and end.
function dragged({ figure }, { start, frame }, at) {
  const within = (name, least, most) =>
    [start[name], at[name]].map((pixel) => Math.min(Math.max(pixel, least), most)).sort((a, b) => a - b);
  const spans = { x: within("x", frame.left, frame.right), y: within("y", frame.top, frame.bottom).reverse() };
  const zooms = ([name, [from, to]]) => !figure[name].fixed && Math.abs(to - from) > LEAST_DRAG_PIXELS;
  return Object.fromEntries(Object.entries(spans).filter(zooms));
}

function showBand(band, spans, frame) {
  const { x: [left, right] = [frame.left, frame.right], y: [bottom, top] = [frame.bottom, frame.top] } = spans;
  band.hidden = !spans.x && !spans.y;
  band.style.cssText = `left: ${left}px; top: ${top}px; width: ${right - left}px; height: ${bottom - top}px`;
}

function zoomTo(chart, spans) {
  for (const [name, pixels] of Object.entries(spans)) {
    const range = pixels.map(chart.frame[name].valueAt);
    if (range[1] - range[0] > 1e-6) chart.zoom[name] = range;
  }
  paint(chart);
}

function pan(chart, { start, frame }, at) {
  for (const name of ["x", "y"].filter((axis) => !chart.figure[axis].fixed)) {
    const by = frame[name].valueAt(start[name]) - frame[name].valueAt(at[name]);
    chart.zoom[name] = frame[name].range.map((value) => value + by);
  }
  paint(chart);
}
