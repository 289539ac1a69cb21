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
    const standing = {
      name: "units standing",
      type: "scatter",
      mode: "lines",
      fill: "tozeroy",
      fillcolor: "rgba(31, 90, 150, 0.2)",
      line: { shape: "hv", color: COLOURS.blue, width: 1.5 },
      x: [...from_minutes, cycle],
      y: [...units, units.at(-1)],
      hovertext: [
        ...from_minutes.map((minute, at) => `From ${momentText(minute)}: ${units[at]} standing${limit(at)}`),
        "",
      ],
      hoverinfo: "text",
    };
    const capacity = {
      name: "capacity",
      type: "scatter",
      mode: "lines",
      hoverinfo: "skip",
      line: { color: COLOURS.orange, dash: "dash", width: 2 },
      x: from_minutes.flatMap((minute, at) => [minute, from_minutes[at + 1] ?? cycle]),
      y: capacities.flatMap((room) => [room, room]),
    };
    const top = Math.max(1, ...distinct([...units, ...capacities]));
    draw(element("station-chart"), capacities.some((room) => room !== null) ? [standing, capacity] : [standing], {
      height: 210,
      showlegend: true,
      hovermode: "x",
      xaxis: timeAxis(chosenPeriod()),
      yaxis: { range: [0, top * 1.1], fixedrange: true, ...(top < 8 && { dtick: 1 }) },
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

  let shown = [];
  const show = paged(element("station-pager"), 16, "Stations", (page) => {
    shown = page;
    const names = page.map((station) => stationName(station.station_id));
    const z = page.map((station) => hourlyPeaks(occupancy.get(station.station_id)));
    const heatmap = {
      type: "heatmap",
      z,
      x0: 30,
      dx: 60,
      ygap: 2,
      zmin: 0,
      zmax: Math.max(1, ...stations.map((station) => station.peak_units)),
      colorscale: [
        [0, "#f3f6f9"],
        [1, "#123a63"],
      ],
      colorbar: { thickness: 10, outlinewidth: 0 },
      hoverinfo: "text",
      text: z.map((peaks, row) =>
        peaks.map((peak, hour) => `${plain(names[row])}<br>${momentText(hour * 60)}: up to ${peak}`),
      ),
    };
    draw(overview, [heatmap], {
      height: 56 + 17 * Math.max(page.length, 3),
      margin: { l: 8, r: 8, t: 4, b: 28 },
      xaxis: timeAxis(chosenPeriod()),
      yaxis: rowAxis(names),
    });
  });

  choice.oninput = drawStation;
  period.oninput = () => {
    drawStation();
    show(stations, true);
  };
  period.oninput();
  overview.on("plotly_click", ({ points }) => {
    choice.value = shown[points[0].y].station_id;
    drawStation();
  });
}
