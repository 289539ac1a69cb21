// The curves of each sweep, and fleet size against distance.
"use strict";
{
  const SYMBOLS = Object.keys(SYMBOL_PATHS);
  const DASHES = [undefined, "9 6", "2 4", "9 4 2 4"];
  const PALETTE = [COLOURS.blue, COLOURS.orange, COLOURS.green, COLOURS.ink, COLOURS.grey];

  // A point without a value breaks its curve.
  function curve(index, name, points) {
    const [symbol, dash, colour] = [SYMBOLS, DASHES, PALETTE].map((list) => list[index % list.length]);
    const lines = [[]];
    for (const { x, y } of points) y === null ? lines.push([]) : lines.at(-1).push([x, y]);
    return {
      name,
      look: { symbol, dash, fill: colour, stroke: colour, width: 2 },
      lines: lines.filter((line) => line.length),
      points: points.filter(({ y }) => y !== null),
    };
  }

  function axisAt(title, ticks) {
    const points = ticks.map(([x]) => ({ x }));
    return { title, range: extent([{ points }], "x"), ticks: () => [...ticks].sort((a, b) => a[0] - b[0]) };
  }

  const inWords = (figure) => figure.replaceAll("_", " ");

  // The first parameter runs along the axis, and each combination of the others is a curve.
  function drawSweep(chart, points, figure) {
    const valueOf = (point) => point.parameter_values[0] ?? point.scenario;
    const values = distinct(points.map(valueOf));
    const isNumeric = values.every((value) => value.trim() !== "" && Number.isFinite(Number(value)));
    const position = (value) => (isNumeric ? Number(value) : values.indexOf(value));
    const others = (point) =>
      point.parameters
        .slice(1)
        .map((name, at) => `${name}=${point.parameter_values[at + 1]}`)
        .join(", ");
    const inOrder = [...points].sort((a, b) => position(valueOf(a)) - position(valueOf(b)));
    const isBound = ["lower_bound", "gap"].includes(figure);
    const marker = (point) => ({
      x: position(valueOf(point)),
      y: point[figure],
      hover: () => [
        point.point,
        `${inWords(figure)}: ${point[figure].toLocaleString("en-US")}`,
        isBound && point.bound_assumes && `assuming that ${point.bound_assumes}`,
      ],
    });
    const isAssumed = isBound && points.some((point) => point.bound_assumes);
    draw(chart, {
      height: 250,
      legend: true,
      series: [...grouped(inOrder, others)].map(([name, group], index) => curve(index, name, group.map(marker))),
      x: axisAt(
        points[0].parameters[0] ?? "scenario",
        values.map((value) => [position(value), value]),
      ),
      y: { title: inWords(figure) + (isAssumed ? ", under assumptions" : "") },
    });
  }

  const studies = grouped(rowsOf("sweeps"), (point) => point.study);
  for (const section of document.querySelectorAll(".study")) {
    const points = studies.get(section.dataset.study);
    const valuesOf = (figure) => distinct(points.map((point) => point[figure]).filter((value) => value !== null));
    const figures = PLAN.figures.filter((figure) => valuesOf(figure).length);
    const select = section.querySelector("select");
    if (!figures.length) continue;
    offer(
      select,
      figures.map((figure) => [figure, inWords(figure)]),
    );
    select.value = figures.find((figure) => valuesOf(figure).length > 1) ?? figures[0];
    select.oninput = () => drawSweep(section.querySelector(".chart"), points, select.value);
    select.oninput();
  }

  const { units, unit_distance } = PLAN.tables.trade_off;
  if (units.length) {
    const title = `unit-distance (${PLAN.distance_unit})`;
    const hover = (at) => () => [`${whole(units[at])} units`, `${title}: ${whole(unit_distance[at])}`];
    const points = units.map((x, at) => ({ x, y: unit_distance[at], hover: hover(at) }));
    const ticks = units.map((count) => [count, whole(count)]);
    draw(element("trade-off-chart"), {
      height: 250,
      series: [curve(0, "", points)],
      x: axisAt("units", ticks),
      y: { title },
    });
  }
}
