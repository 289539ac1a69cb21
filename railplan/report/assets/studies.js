// The curves of each sweep, and fleet size against distance.
"use strict";
{
  const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "x", "star"];
  const DASHES = ["solid", "dash", "dot", "dashdot"];
  const PALETTE = [COLOURS.blue, COLOURS.orange, COLOURS.green, COLOURS.ink, COLOURS.grey];
  const curve = (index, more) => ({
    type: "scatter",
    mode: "lines+markers",
    ...more,
    line: { color: PALETTE[index % PALETTE.length], dash: DASHES[index % DASHES.length] },
    marker: { symbol: SYMBOLS[index % SYMBOLS.length], size: 8 },
  });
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
    const curves = [...grouped(inOrder, others)].map(([name, group], index) =>
      curve(index, {
        name: plain(name),
        x: group.map((point) => position(valueOf(point))),
        y: group.map((point) => point[figure]),
        hovertext: group.map(
          (point) => `${plain(point.point)}<br>${inWords(figure)}: ${point[figure]?.toLocaleString("en-US")}`,
        ),
        hoverinfo: "text",
      }),
    );
    draw(chart, curves, {
      height: 270,
      xaxis: {
        title: { text: plain(points[0].parameters[0] ?? "scenario") },
        tickvals: values.map(position),
        ticktext: values.map(plain),
      },
      yaxis: { title: { text: inWords(figure) }, tickformat: ",~r" },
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
    draw(element("trade-off-chart"), [curve(0, { x: units, y: unit_distance, hoverinfo: "x+y" })], {
      height: 270,
      xaxis: { title: { text: "units" }, tickvals: units },
      yaxis: { title: { text: `unit-distance (${PLAN.distance_unit})` }, tickformat: ",~r" },
    });
  }
}
