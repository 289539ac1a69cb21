// Units against the fleet, and cost by kind.
"use strict";
{
  const fleet = rowsOf("fleet");
  const costs = rowsOf("costs");
  const height = 16 + 22 * Math.max(fleet.length, costs.length, 2);
  const bars = (x, more) => ({
    type: "bar",
    orientation: "h",
    width: 0.68,
    x,
    y: x.map((_, row) => row),
    hoverinfo: "skip",
    ...more,
  });

  // Each bar has its figure written beside it, so the chart needs no scale.
  function drawLabelled(chart, labels, traces, ends, texts) {
    const figures = {
      type: "scatter",
      mode: "text",
      x: ends,
      y: ends.map((_, row) => row),
      text: texts.map((text) => `  ${text}`),
      textposition: "middle right",
      hoverinfo: "skip",
      cliponaxis: false,
    };
    draw(chart, [...traces, figures], {
      height: Math.min(height, 16 + 34 * labels.length),
      barmode: "overlay",
      showlegend: false,
      margin: { l: 8, r: 190, t: 4, b: 4 },
      modebar: { bgcolor: "transparent", color: "transparent", activecolor: "transparent" },
      xaxis: { visible: false, fixedrange: true, range: [0, Math.max(...ends) * 1.01 || 1] },
      yaxis: rowAxis(labels),
    });
  }

  if (fleet.length) {
    const owned = (type) => (type.fleet_count === null ? "" : ` of ${whole(type.fleet_count)}`);
    const working = (type) => (type.active_share === null ? "" : ` · ${Math.round(100 * type.active_share)}% active`);
    drawLabelled(
      element("fleet-chart"),
      fleet.map((type) => type.type_id),
      [
        bars(
          fleet.map((type) => type.fleet_count),
          outlined(COLOURS.grey),
        ),
        bars(
          fleet.map((type) => type.units),
          { marker: { color: COLOURS.blue } },
        ),
      ],
      fleet.map((type) => Math.max(type.units, type.fleet_count)),
      fleet.map((type) => `<b>${whole(type.units)}</b>${owned(type)}${working(type)}`),
    );
  }
  if (costs.length) {
    const amounts = costs.map((row) => row.cost);
    const total = amounts.reduce((sum, cost) => sum + cost);
    const texts = amounts.map((cost) => `<b>${whole(cost)}</b> · ${Math.round((100 * cost) / total)}%`);
    drawLabelled(
      element("cost-chart"),
      costs.map((row) => row.kind),
      [bars(amounts, { marker: { color: COLOURS.blue } })],
      amounts,
      texts,
    );
  }
}
