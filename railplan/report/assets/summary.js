// Units against the fleet, and cost by kind.
"use strict";
{
  const fleet = rowsOf("fleet");
  const costs = rowsOf("costs");
  const height = 16 + 22 * Math.max(fleet.length, costs.length, 2);
  const bars = (lengths, look) => ({
    look,
    boxes: lengths.flatMap((length, row) => (length === null ? [] : [{ x: [0, length], y: across(row, 0.68) }])),
  });

  // Each bar has its figure written beside it, so the chart needs no scale.
  function drawLabelled(chart, labels, series, ends, texts) {
    const figures = { look: {}, points: ends.map((x, y) => ({ x, y, label: texts[y], side: "right" })) };
    const longest = Math.max(...ends) || 1;
    draw(chart, {
      height: Math.min(height, 16 + 34 * labels.length),
      margin: { right: 190 },
      series: [...series, figures],
      x: { hidden: true, fixed: true, range: [-0.005 * longest, 1.01 * longest] },
      y: rowAxis(labels),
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
          { fill: COLOURS.blue },
        ),
      ],
      fleet.map((type) => Math.max(type.units, type.fleet_count)),
      fleet.map((type) => [bold(whole(type.units)), `${owned(type)}${working(type)}`]),
    );
  }
  if (costs.length) {
    const amounts = costs.map((row) => row.cost);
    const total = amounts.reduce((sum, cost) => sum + cost);
    const texts = amounts.map((cost) => [bold(whole(cost)), ` · ${Math.round((100 * cost) / total)}%`]);
    drawLabelled(
      element("cost-chart"),
      costs.map((row) => row.kind),
      [bars(amounts, { fill: COLOURS.blue })],
      amounts,
      texts,
    );
  }
}
