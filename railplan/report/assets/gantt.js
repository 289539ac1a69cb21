// A Gantt chart. Every kind of bar and mark has its own fill or shape as well as its own colour.
"use strict";

const GANTT_ROWS = 28;
const solid = (fill) => ({ fill, stroke: "white", width: 0.5 });
const outlined = (stroke) => ({ fill: "white", stroke, width: 1.5 });
const hatched = (stroke, hatch) => ({ hatch, stroke, width: 1 });
const sign = (symbol, fill, offset) => ({ symbol, fill, offset, stroke: "white", width: 1 });

// A row is {label, pieces}. A piece is {kind, from, to, hover()}, and may have a caption or be dimmed.
// `bars` and `marks` give each kind its look; a mark is drawn at `from`.
function drawGantt(chart, rows, period, bars, marks) {
  const visible = rows
    .flatMap((row, y) => row.pieces.map((piece) => ({ ...piece, y })))
    .filter((piece) => piece.to >= period[0] && piece.from < period[1])
    .map((piece) => ({ ...piece, from: Math.max(piece.from, period[0]), to: Math.min(piece.to, period[1]) }));
  const byKind = grouped(visible, (piece) => piece.kind);
  const series = (looks, shapesOf) =>
    Object.entries(looks)
      .filter(([kind]) => byKind.has(kind))
      .map(([name, look]) => ({ name, look, ...shapesOf(byKind.get(name), look) }));
  const asBoxes = (pieces, look) => ({
    boxes: pieces.map((piece) => ({ ...piece, x: [piece.from, piece.to], y: across(piece.y, look.thickness ?? 0.66) })),
  });
  const asPoints = (pieces, look) => ({
    points: pieces.map((piece) => ({ x: piece.from, y: piece.y + look.offset, hover: piece.hover })),
  });
  draw(chart, {
    height: 36 + 19 * Math.max(rows.length, 3),
    legend: true,
    series: [...series(bars, asBoxes), ...series(marks, asPoints)],
    x: timeAxis(period),
    y: rowAxis(
      rows.map((row) => row.label),
      Math.max(rows.length, 3),
    ),
  });
}
