// How many runs are shifted by how much.
"use strict";
{
  const shifts = rowsOf("shifts");
  const widest = Math.abs(shifts[0].shift_minutes);
  const step = widest > 180 ? 15 : widest > 45 ? 5 : 1;
  const bins = [
    ...grouped(
      shifts,
      ({ shift_minutes }) => Math.sign(shift_minutes) * Math.ceil(Math.abs(shift_minutes) / step) * step,
    ),
  ];
  const runs = bins.map(([, group]) => group.reduce((sum, shift) => sum + shift.runs, 0));
  const amount = (minutes) =>
    `${step > 1 ? `${Math.abs(minutes) - step + 1}–` : ""}${Math.abs(minutes)} min ${minutes < 0 ? "earlier" : "later"}`;
  const bars = {
    type: "bar",
    x: bins.map(([minutes]) => minutes),
    y: runs,
    width: 0.85 * step,
    marker: { color: COLOURS.blue },
    hovertext: bins.map(([minutes], bin) => `${whole(runs[bin])} runs, ${amount(minutes)}`),
    hoverinfo: "text",
  };
  draw(element("shift-chart"), [bars], {
    height: 230,
    xaxis: {
      title: { text: "minutes earlier (−) or later (+)" },
      range: [-widest - 2 * step, widest + 2 * step],
      zeroline: true,
    },
    yaxis: { title: { text: "runs" }, ...(Math.max(...runs) < 8 && { dtick: 1 }) },
  });
}
