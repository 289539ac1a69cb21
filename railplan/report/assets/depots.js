// Each limit of a station against the most that stands there.
"use strict";
{
  const amount = (number) => number.toLocaleString("en-US", { maximumFractionDigits: 1 });

  function depotRow(depot) {
    const use = (measure) =>
      depot[`max_${measure}`] === null
        ? "–"
        : `${amount(depot[`peak_${measure}`])} of ${amount(depot[`max_${measure}`])}`;
    return html(
      "tr",
      "",
      cell(stationName(depot.station_id)),
      cell(depot.types ?? "all"),
      cell(depot.from_time === depot.to_time ? "all day" : `${depot.from_time}–${depot.to_time}`),
      ...["units", "cars", "length_metres"].map((measure) => numberCell(use(measure))),
      numberCell(depot.peak_share === null ? "–" : `${Math.floor(100 * depot.peak_share + 1e-6)}%`),
      cell(depot.peak_minute === null ? "–" : momentText(depot.peak_minute)),
    );
  }

  pagedTable("depot", "Limits", (depot) => [depotRow(depot)])(rowsOf("depots"));
}
