// Through trains stop by stop, with the order of their units.
"use strict";
{
  const TRAINS_ON_A_PAGE = 8;
  const cycle = PLAN.cycle_minutes;
  const formations = indexed("formations", "movement_id");
  const positionsIn = (text) => text?.split(" ").map(Number) ?? [];
  const stops = rowsOf("through").map((stop) => ({
    ...stop,
    from: MOVEMENTS.get(stop.from_movement_id),
    to: MOVEMENTS.get(stop.to_movement_id),
    dropped: positionsIn(stop.dropped_positions),
    added: positionsIn(stop.added_positions),
  }));
  const stopsAfter = grouped(stops, (stop) => stop.from);
  const stopsBefore = grouped(stops, (stop) => stop.to);

  // All stops that splits and joins tie to this one, in order of time, even across the cycle's end.
  function journeyOf(first) {
    const minutes = new Map([[first, 0]]);
    for (const [stop, minute] of minutes) {
      const reach = (others, minuteOf) =>
        others?.forEach((other) => minutes.has(other) || minutes.set(other, minuteOf(other)));
      reach(stopsAfter.get(stop.from), () => minute);
      reach(stopsAfter.get(stop.to), () => minute + stop.stop_minutes + stop.to.minutes);
      reach(stopsBefore.get(stop.to), (other) => minute + stop.stop_minutes - other.stop_minutes);
      reach(stopsBefore.get(stop.from), (other) => minute - stop.from.minutes - other.stop_minutes);
    }
    return [...minutes.keys()].sort((a, b) => minutes.get(a) - minutes.get(b));
  }

  const arrival = (stop) => modulo(stop.arrival_minute, cycle);
  const journeys = [];
  const seen = new Set();
  for (const stop of stops) {
    if (seen.has(stop)) continue;
    journeys.push(journeyOf(stop));
    for (const other of journeys.at(-1)) seen.add(other);
  }
  journeys.sort((a, b) => arrival(a[0]) - arrival(b[0]));

  const events = (stop) =>
    [
      stopsAfter.get(stop.from).length > 1 && "splits",
      stopsBefore.get(stop.to).length > 1 && "joins",
      stop.dropped.length && `${stop.dropped.length} taken off`,
      stop.added.length && `${stop.added.length} added`,
      stop.reverses && "reverses",
    ].filter(Boolean);

  function formationCell(movement, marked, mark) {
    const { types, active } = formations.get(movement.movement_id);
    const unit = (type, at) => {
      const isMarked = marked.includes(at + 1);
      const text = `${isMarked ? `${mark} ` : ""}${type}${active[at] ? "" : " (idle)"}`;
      return html("span", isMarked ? "unit changed" : "unit", text);
    };
    return cell(...types.map(unit));
  }

  // The route and headsign are repeated only where they change.
  function leavingCell({ from, to }) {
    const label = labelText(to) !== labelText(from) && labelText(to);
    return cell(to.train_id, ...noteLines(label, `to ${stationName(to.destination)}`));
  }

  const stopRow = (stop) =>
    html(
      "tr",
      "",
      cell(stationName(stop.from.destination), ...noteLines(momentText(arrival(stop)))),
      trainCell(stop.from, `from ${stationName(stop.from.origin)}`),
      formationCell(stop.from, stop.dropped, "−"),
      cell(events(stop).join(", "), ...noteLines(`stops ${stop.stop_minutes} min`)),
      leavingCell(stop),
      formationCell(stop.to, stop.added, "+"),
    );

  const [kind, station, train, period] = ["kind", "station", "train", "period"].map((name) =>
    element(`through-${name}`),
  );
  const KINDS = {
    all: () => true,
    "that gain or lose units": (stop) => stop.dropped.length || stop.added.length,
    "that split or join": (stop) => events(stop).some((event) => event === "splits" || event === "joins"),
    "that reverse": (stop) => stop.reverses,
  };
  offer(
    kind,
    Object.keys(KINDS).flatMap((name) => (stops.some(KINDS[name]) ? [[name, name]] : [])),
  );
  offerStations(
    station,
    stops.map((stop) => stop.from.destination),
  );
  const chosenPeriod = offerPeriods(period, cycle, cycle);
  const show = pagedTable("through", "Trains", (journey) => journey.map(stopRow), TRAINS_ON_A_PAGE);

  function update() {
    const [start, end] = chosenPeriod();
    const isTyped = trainFilter(train.value);
    const conditions = [
      KINDS[kind.value],
      (stop) => !station.value || stop.from.destination === station.value,
      (stop) => isTyped(stop.from) || isTyped(stop.to),
      (stop) => start <= arrival(stop) && arrival(stop) < end,
    ];
    show(journeys.filter((journey) => conditions.every((condition) => journey.some(condition))));
  }

  for (const filter of [kind, station, train, period]) filter.oninput = update;
  update();
}
