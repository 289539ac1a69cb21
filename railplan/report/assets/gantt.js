// A Gantt chart. Every kind of bar and mark has its own fill or shape as well as its own colour.
"use strict";

const GANTT_ROWS = 28;
const solid = (color) => ({
  marker: { color, line: { color: "white", width: 0.5 } },
  textfont: { color: "white", size: 10 },
});
const outlined = (color) => ({ marker: { color: "white", line: { color, width: 1.5 } } });
const hatched = (color, shape) => ({
  marker: {
    color: "white",
    line: { color, width: 1 },
    pattern: { shape, fgcolor: color, bgcolor: "white", size: 5, solidity: 0.45 },
  },
});
const sign = (symbol, color, offset) => ({
  offset,
  marker: { symbol, color, size: 10, line: { color: "white", width: 1 } },
});

// A row is {label, pieces}. A piece is {kind, from, to, hover()}, and may have a caption or be dimmed.
// `bars` and `marks` give each kind its look; a mark is drawn at `from`.
function drawGantt(chart, rows, period, bars, marks) {
  const visible = rows
    .flatMap((row, y) => row.pieces.map((piece) => ({ ...piece, y })))
    .filter((piece) => piece.to >= period[0] && piece.from < period[1])
    .map((piece) => ({ ...piece, from: Math.max(piece.from, period[0]), to: Math.min(piece.to, period[1]) }));
  const byKind = grouped(visible, (piece) => piece.kind);
  const pixelsPerMinute = (chart.clientWidth - 120) / (period[1] - period[0]);
  const fits = (piece) => piece.caption && (piece.to - piece.from) * pixelsPerMinute > 6 * piece.caption.length + 4;
  const shared = (name, pieces) => ({ name, hovertext: pieces.map((piece) => piece.hover()), hoverinfo: "text" });
  const present = (looks) =>
    Object.entries(looks)
      .filter(([kind]) => byKind.has(kind))
      .map(([kind, look]) => [kind, look, byKind.get(kind)]);

  const barTraces = present(bars).map(([kind, look, pieces]) => ({
    type: "bar",
    orientation: "h",
    width: 0.66,
    ...look,
    ...shared(kind, pieces),
    marker: { ...look.marker, opacity: pieces.map((piece) => (piece.dimmed ? 0.25 : 1)) },
    base: pieces.map((piece) => piece.from),
    x: pieces.map((piece) => piece.to - piece.from),
    y: pieces.map((piece) => piece.y),
    text: pieces.map((piece) => (fits(piece) ? plain(piece.caption) : "")),
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    constraintext: "none",
  }));
  const markTraces = present(marks).map(([kind, look, pieces]) => ({
    type: "scatter",
    mode: "markers",
    marker: look.marker,
    ...shared(kind, pieces),
    x: pieces.map((piece) => piece.from),
    y: pieces.map((piece) => piece.y + look.offset),
  }));
  draw(chart, [...barTraces, ...markTraces], {
    height: 64 + 19 * Math.max(rows.length, 3),
    barmode: "overlay",
    showlegend: true,
    xaxis: { ...timeAxis(period), showgrid: true },
    yaxis: rowAxis(
      rows.map((row) => row.label),
      Math.max(rows.length, 3),
    ),
  });
}
