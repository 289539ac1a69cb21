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
  const boxes = bins.map(([minutes], bin) => ({
    x: across(minutes, 0.85 * step),
    y: [0, runs[bin]],
    hover: () => [`${whole(runs[bin])} runs, ${amount(minutes)}`],
  }));
  draw(element("shift-chart"), {
    height: 220,
    series: [{ look: { fill: COLOURS.blue }, boxes }],
    x: { title: "minutes earlier (−) or later (+)", range: across(0, 2 * widest + 4 * step), ticks: wholeTicks },
    y: { title: "runs", range: [0, 1.05 * Math.max(...runs)], ticks: wholeTicks },
  });
}
