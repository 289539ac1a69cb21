// The rotations as a Gantt chart with one row for each unit.
"use strict";
{
  const BARS = { active: solid(COLOURS.blue), deadhead: hatched(COLOURS.orange, "/"), light: outlined(COLOURS.ink) };
  const MARKS = { fuel: sign("triangle-down", COLOURS.orange, -0.36), service: sign("diamond", COLOURS.green, 0.3) };
  const cycle = PLAN.cycle_minutes;

  function legText(leg, movement) {
    const from = modulo(leg.departure_minute, cycle);
    return [
      movement.train_id === null
        ? bold("Light move")
        : [bold(`Train ${movement.train_id}`), leg.active ? ", active" : ", deadhead"],
      labelText(movement),
      routeText(movement),
      `${momentText(from)} – ${momentText(from + movement.minutes)}`,
      movement.active_consist && `Worked by ${movement.active_consist}`,
      movement.idle_units && `Idle: ${movement.idle_units}`,
    ];
  }

  // Cuts a rotation's lap into one row for each cycle that it takes.
  function unitRows(rotation, legs) {
    const rows = Array.from({ length: rotation.units }, (_, row) => ({
      label: `${shortened(rotation.type_id, 14)} · ${rotation.rotation_id}${rotation.units > 1 ? `/${row + 1}` : ""}`,
      type_id: rotation.type_id,
      pieces: [],
    }));
    const firstCycle = Math.floor(legs[0].departure_minute / cycle);
    const rowAt = (minute) => rows[modulo(Math.floor(minute / cycle) - firstCycle, rotation.units)];
    for (const leg of legs) {
      const movement = MOVEMENTS.get(leg.movement_id);
      const arrival = leg.departure_minute + movement.minutes;
      const kind = movement.train_id === null ? "light" : leg.active ? "active" : "deadhead";
      for (let minute = leg.departure_minute; minute < arrival; minute += cycle - modulo(minute, cycle)) {
        const from = modulo(minute, cycle);
        const to = Math.min(from + arrival - minute, cycle);
        rowAt(minute).pieces.push({
          kind,
          from,
          to,
          movement,
          caption: leg.active && movement.train_id,
          hover: () => legText(leg, movement),
        });
      }
      for (const stop of Object.keys(MARKS).filter((upkeep) => leg[upkeep])) {
        const from = modulo(arrival, cycle);
        const hover = () => [bold(`Stop for ${stop}`), stationName(movement.destination), momentText(from)];
        rowAt(arrival).pieces.push({ kind: stop, from, to: from, movement, hover });
      }
    }
    return rows;
  }

  const legsByRotation = grouped(rowsOf("legs"), (leg) => leg.rotation_id);
  const units = rowsOf("rotations").flatMap((rotation) => unitRows(rotation, legsByRotation.get(rotation.rotation_id)));
  const [type, station, train, period] = ["type", "station", "train", "period"].map((name) =>
    element(`rotation-${name}`),
  );
  const { origin, destination, train_id } = PLAN.tables.movements;
  const trainIds = inNaturalOrder(train_id.filter((id) => id !== null));
  offer(type, [["", "all"], ...inNaturalOrder(units.map((unit) => unit.type_id)).map((id) => [id, id])]);
  offerStations(station, [...origin, ...destination]);
  offer(
    element("train-ids"),
    trainIds.slice(0, 2000).map((id) => [id, ""]),
  );
  const chosenPeriod = offerPeriods(period, cycle, legibleMinutes());

  function movementFilter() {
    const isTyped = trainFilter(train.value);
    return (movement) =>
      (!station.value || movement.origin === station.value || movement.destination === station.value) &&
      isTyped(movement);
  }

  const show = paged(element("rotation-pager"), GANTT_ROWS, "Units", (rows) => {
    const wanted = movementFilter();
    const marked = rows.map((row) => ({
      ...row,
      pieces: row.pieces.map((piece) => ({ ...piece, dimmed: !wanted(piece.movement) })),
    }));
    drawGantt(element("rotation-chart"), marked, chosenPeriod(), BARS, MARKS);
  });

  function update(keepPage) {
    const wanted = movementFilter();
    const unfiltered = !station.value && !train.value.trim();
    const matches = (unit) => unfiltered || unit.pieces.some((piece) => wanted(piece.movement));
    show(
      units.filter((unit) => (!type.value || unit.type_id === type.value) && matches(unit)),
      keepPage,
    );
  }

  for (const filter of [type, station, train]) filter.oninput = () => update(false);
  period.oninput = () => update(true);
  update(false);
}
