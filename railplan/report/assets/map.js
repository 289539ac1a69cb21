// The network on plain axes, since a background map would have to be downloaded.
"use strict";
{
  const WIDTHS = [0.7, 1.6, 3, 5, 7.5];
  const NAMES_SHOWN = 40;
  const isPlaced = (id) => STATIONS.get(id).latitude !== null && STATIONS.get(id).longitude !== null;
  const lanes = rowsOf("lanes").filter((lane) => isPlaced(lane.station_a) && isPlaced(lane.station_b));
  const ends = (lane) => [STATIONS.get(lane.station_a), STATIONS.get(lane.station_b)];
  const load = (lane) => lane.units ?? lane.movements;
  const heaviest = lanes.reduce((most, lane) => Math.max(most, load(lane)), 1);

  function laneSeries(kind, name, look) {
    const byWidth = grouped(
      lanes.filter((lane) => lane.kind === kind),
      (lane) => WIDTHS[Math.ceil((WIDTHS.length * load(lane)) / heaviest) - 1],
    );
    return [...byWidth].map(([width, group]) => ({
      name,
      look: { ...look, width: Math.max(width, look.width) },
      lines: group.map((lane) => ends(lane).map((end) => [end.longitude, end.latitude])),
    }));
  }

  const pairs = [...grouped(lanes, (lane) => JSON.stringify([lane.station_a, lane.station_b])).values()];
  const middle = (pair, axis) => (ends(pair[0])[0][axis] + ends(pair[0])[1][axis]) / 2;
  const flowText = (lane) =>
    `${whole(lane.movements)} ${lane.kind === "light" ? "light moves" : "runs"}${lane.units === null ? "" : `, ${whole(lane.units)} units`}`;
  const laneDetails = {
    look: {},
    points: pairs.map((pair) => ({
      x: middle(pair, "longitude"),
      y: middle(pair, "latitude"),
      hover: () => [[pair[0].station_a, pair[0].station_b].map(stationName).join(" – "), ...pair.map(flowText)],
    })),
  };

  const traffic = new Map();
  for (const lane of lanes) for (const end of ends(lane)) traffic.set(end, (traffic.get(end) ?? 0) + load(lane));
  const busiestFirst = [...traffic.keys()].sort((a, b) => traffic.get(b) - traffic.get(a));
  const chart = element("map-chart");
  const height = busiestFirst.length > 12 ? 540 : 380;
  const latitude = busiestFirst.reduce((sum, station) => sum + station.latitude, 0) / busiestFirst.length;
  const shrink = Math.max(0.1, Math.cos((latitude * Math.PI) / 180)); // of a degree of longitude, toward the poles

  // A name goes on the side away from most of the station's lines.
  const northward = new Map();
  for (const [a, b] of lanes.map(ends)) {
    const slope = Math.sin(Math.atan2(b.latitude - a.latitude, b.longitude - a.longitude));
    northward.set(a, (northward.get(a) ?? 0) + slope);
    northward.set(b, (northward.get(b) ?? 0) - slope);
  }
  const isNamedBelow = (station) => northward.get(station) > 0;

  // The busiest stations get their names, but for those that would be written over another.
  function stationsToName() {
    const extent = (axis) =>
      Math.max(...busiestFirst.map((station) => station[axis])) -
      Math.min(...busiestFirst.map((station) => station[axis]));
    const pixelsPerDegree = Math.min(
      (0.8 * chart.clientWidth) / (shrink * extent("longitude")),
      (0.8 * height) / extent("latitude"),
    );
    const halfWidth = (station) => 3.5 * shortened(stationName(station.station_id)).length;
    const nameHeight = (station) => station.latitude * pixelsPerDegree + (isNamedBelow(station) ? -14 : 14);
    const collide = (a, b) =>
      Math.abs(nameHeight(a) - nameHeight(b)) < 14 &&
      Math.abs(a.longitude - b.longitude) * shrink * pixelsPerDegree < halfWidth(a) + halfWidth(b);
    const chosen = [];
    for (const station of busiestFirst) {
      if (chosen.length < NAMES_SHOWN && !chosen.some((other) => collide(station, other))) chosen.push(station);
    }
    return new Set(chosen);
  }

  const named = stationsToName();
  const facilities = (station) =>
    ["fuel", "service"].filter((facility) => station[facility]).join(" and ") || "station";
  const SYMBOLS = { station: "circle", fuel: "triangle-down", service: "diamond", "fuel and service": "square" };
  const stationSeries = [...grouped(busiestFirst, facilities)].map(([name, group]) => ({
    name,
    look: { symbol: SYMBOLS[name], fill: name === "station" ? "white" : COLOURS.ink, stroke: COLOURS.ink, width: 1.5 },
    points: group.map((station) => ({
      x: station.longitude,
      y: station.latitude,
      label: named.has(station) && shortened(stationName(station.station_id)),
      side: isNamedBelow(station) ? "below" : "above",
      hover: () => [bold(stationName(station.station_id)), name],
    })),
  }));

  draw(chart, {
    height: height - 28,
    legend: true,
    aspect: shrink,
    margin: { left: 60, right: 60 }, // room for the names at the edges
    series: [
      ...laneSeries("train", "trains", { stroke: COLOURS.blue, width: 0, opacity: 0.55 }),
      ...laneSeries("light", "light moves", { stroke: COLOURS.orange, dash: "3 3", width: 1.6 }),
      laneDetails,
      ...stationSeries,
    ],
    x: { hidden: true },
    y: { hidden: true },
  });
}
