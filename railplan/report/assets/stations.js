// Units standing at one station against its capacity, and all stations hour by hour.
"use strict";
{
  const cycle = PLAN.cycle_minutes;
  const occupancy = indexed("occupancy", "station_id");
  const stations = [...STATIONS.values()].filter((station) => occupancy.has(station.station_id));
  const [choice, period, overview] = ["choice", "period", "overview"].map((name) => element(`station-${name}`));
  const label = (station) =>
    `${stationName(station.station_id)} (up to ${station.peak_units}${station.fills_up ? ", full at times" : ""})`;
  offer(
    choice,
    stations.map((station) => [station.station_id, label(station)]),
  );
  const chosenPeriod = offerPeriods(period, cycle, legibleMinutes());

  function drawStation() {
    const { from_minutes, units, capacities } = occupancy.get(choice.value);
    const limit = (at) => (capacities[at] === null ? "" : `, room for ${capacities[at]}`);
    const spans = from_minutes.map((minute, at) => [minute, from_minutes[at + 1] ?? cycle]);
    const top = 1.1 * Math.max(1, ...distinct([...units, ...capacities]));
    const steps = spans.flatMap((span, at) => span.map((minute) => [minute, units[at]]));
    const standing = {
      name: "units standing",
      look: { fill: "rgba(31, 90, 150, 0.2)", stroke: COLOURS.blue, width: 1.5 },
      lines: [[[0, 0], ...steps, [cycle, 0]]],
    };
    const capacity = {
      name: "capacity",
      look: { stroke: COLOURS.orange, dash: "8 5", width: 2 },
      lines: spans.flatMap((span, at) => (capacities[at] === null ? [] : [span.map((x) => [x, capacities[at]])])),
    };
    const hover = (at) => () => [`From ${momentText(from_minutes[at])}: ${units[at]} standing${limit(at)}`];
    const details = { look: {}, boxes: spans.map((x, at) => ({ x, y: [0, top], hover: hover(at) })) };
    draw(element("station-chart"), {
      height: 182,
      legend: true,
      series: [standing, ...(capacity.lines.length ? [capacity] : []), details],
      x: timeAxis(chosenPeriod()),
      y: { range: [0, top], fixed: true, ticks: wholeTicks },
    });
  }

  function hourlyPeaks({ from_minutes, units }) {
    const peaks = new Array(cycle / 60).fill(0);
    from_minutes.forEach((from, at) => {
      for (let hour = Math.floor(from / 60); hour * 60 < (from_minutes[at + 1] ?? cycle); hour++)
        peaks[hour] = Math.max(peaks[hour], units[at]);
    });
    return peaks;
  }

  const fullest = Math.max(1, ...stations.map((station) => station.peak_units));
  function shade(units) {
    const [none, most] = [
      [243, 246, 249],
      [18, 58, 99],
    ];
    return `rgb(${none.map((level, at) => Math.round(level + ((most[at] - level) * units) / fullest))})`;
  }

  function hourCells(station, row) {
    return hourlyPeaks(occupancy.get(station.station_id)).map((peak, hour) => ({
      x: [60 * hour, 60 * (hour + 1)],
      y: across(row, 0.88),
      fill: shade(peak),
      hover: () => [stationName(station.station_id), `${momentText(hour * 60)}: up to ${peak}`],
      pick() {
        choice.value = station.station_id;
        drawStation();
      },
    }));
  }

  const show = paged(element("station-pager"), 16, "Stations", (page) => {
    const key = distinct([0, 1, 2, 3, 4, 5, 6].map((sixths) => Math.round((sixths * fullest) / 6)));
    draw(overview, {
      height: 40 + 17 * Math.max(page.length, 3),
      legend: true,
      series: [
        ...key.map((units) => ({ name: whole(units), look: { fill: shade(units) }, boxes: [] })),
        { look: { crisp: true }, boxes: page.flatMap(hourCells) },
      ],
      x: timeAxis(chosenPeriod()),
      y: rowAxis(page.map((station) => stationName(station.station_id))),
    });
  });

  choice.oninput = drawStation;
  period.oninput = () => {
    drawStation();
    show(stations, true);
  };
  period.oninput();
}
