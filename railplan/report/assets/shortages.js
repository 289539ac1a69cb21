// The runs on which passengers stand.
"use strict";
{
  function shortageRow(shortage) {
    const movement = MOVEMENTS.get(shortage.movement_id);
    const figures = ["seats", "standing", "seats_first", "standing_first", "cost"];
    return html(
      "tr",
      "",
      trainCell(movement),
      cell(routeText(movement)),
      cell(momentText(modulo(shortage.departure_minute, PLAN.cycle_minutes))),
      ...figures.map((figure) => numberCell(whole(shortage[figure]))),
    );
  }

  pagedTable("shortage", "Runs", (shortage) => [shortageRow(shortage)])(rowsOf("shortages"));
}
