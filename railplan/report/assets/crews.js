// The rosters of one district as a Gantt chart with one row for each crew.
"use strict";
{
  const thin = (fill, thickness) => ({ fill, thickness });
  const BARS = {
    "rest at home": thin("#b8c2cc", 0.1),
    "rest away": thin(COLOURS.grey, 0.28),
    "waiting away": { thickness: 0.28, ...outlined(COLOURS.grey) },
    detention: hatched(COLOURS.orange, "x"),
    train: solid(COLOURS.blue),
    taxi: hatched(COLOURS.green, "/"),
  };
  const MARKS = { "train delayed": sign("star", "#b3261e", -0.36) };
  const rosters = grouped(rowsOf("rosters"), (activity) => activity.crew_id);
  const crews = grouped(rowsOf("crews"), (crew) => crew.district_id);
  const districts = indexed("districts", "district_id");

  function piece(kind, from, to, title, place) {
    return {
      kind,
      from,
      to,
      hover: () => [bold(title), place, `${momentText(from)} – ${momentText(to)} (${durationText(to - from)})`],
    };
  }

  function gapPieces(crew, station, from, to, isRest) {
    const isHome = station === crew.home_station;
    const kind = isHome ? "rest at home" : isRest ? "rest away" : "waiting away";
    const detainedFrom = isHome ? to : Math.min(to, from + (crew.detention_after_minutes ?? Infinity));
    const place = stationName(station);
    return [
      piece(kind, from, detainedFrom, kind, place),
      piece("detention", detainedFrom, to, "detention", place),
    ].filter((gap) => gap.to > gap.from);
  }

  function activityPieces(activity) {
    const { start_minute: from, end_minute: to, delay_minutes: delay } = activity;
    if (activity.movement_id === null) return [piece("taxi", from, to, "Taxi", routeText(activity))];
    const { train_id } = MOVEMENTS.get(activity.movement_id);
    const name = train_id === null ? "Light move" : `Train ${train_id}`;
    const duty = { ...piece("train", from, to, name, routeText(activity)), caption: train_id };
    return delay
      ? [duty, { kind: "train delayed", from, to: from, hover: () => [`${name} waits ${delay} minutes for this crew`] }]
      : [duty];
  }

  function crewRow(crew) {
    const pieces = [];
    let [station, released] = [crew.station_id, crew.released_minute];
    for (const activity of rosters.get(crew.crew_id) ?? []) {
      pieces.push(
        ...gapPieces(crew, station, released, activity.start_minute, activity.starts_tour),
        ...activityPieces(activity),
      );
      [station, released] = [activity.destination, activity.end_minute];
    }
    return {
      label: crew.crew_id,
      pieces: [...pieces, ...gapPieces(crew, station, released, PLAN.crew_horizon_minutes, true)],
    };
  }

  const [district, period] = [element("crew-district"), element("crew-period")];
  offer(
    district,
    inNaturalOrder(crews.keys()).map((id) => [id, id]),
  );
  district.value = [...districts.keys()].find((id) => crews.has(id));
  const chosenPeriod = offerPeriods(period, PLAN.crew_horizon_minutes, legibleMinutes());
  const show = paged(element("crew-pager"), GANTT_ROWS, "Crews", (page) =>
    drawGantt(element("crew-chart"), page.map(crewRow), chosenPeriod(), BARS, MARKS),
  );

  function update(keepPage) {
    const costs = districts.get(district.value);
    element("crew-costs").textContent = !costs
      ? ""
      : `This district costs ${whole(costs.crew_cost)}: wages ${whole(costs.wage_cost)}, taxi rides ${whole(costs.taxi_cost)}, ` +
        `detention ${whole(costs.detention_cost)}, delays ${whole(costs.delay_cost)}.`;
    show(crews.get(district.value), keepPage);
  }

  district.oninput = () => update(false);
  period.oninput = () => update(true);
  update(false);
}
