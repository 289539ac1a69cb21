// What all charts share: the data, the clock and the controls.
"use strict";

const PLAN = JSON.parse(document.getElementById("chart-data").textContent);
const DAY = 1440;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const DATES = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });

const element = (id) => document.getElementById(id);
const modulo = (amount, period) => ((amount % period) + period) % period;
const whole = (number) => Math.round(number).toLocaleString("en-US");
const distinct = (items) => [...new Set(items)];
const inNaturalOrder = (names) => distinct(names).sort(new Intl.Collator("en", { numeric: true }).compare);
const shortened = (name, length = 24) => (name.length > length ? `${name.slice(0, length - 1)}…` : name);

function rowsOf(table) {
  const columns = Object.entries(PLAN.tables[table]);
  return columns[0][1].map((_, row) => Object.fromEntries(columns.map(([name, cells]) => [name, cells[row]])));
}

const indexed = (table, key) => new Map(rowsOf(table).map((row) => [row[key], row]));
const MOVEMENTS = indexed("movements", "movement_id");
const STATIONS = indexed("stations", "station_id");
const stationName = (id) => STATIONS.get(id)?.name ?? id;
const routeText = (leg) => `${stationName(leg.origin)} → ${stationName(leg.destination)}`;

const LABELS = indexed("labels", "train_id");

// A train's route and headsign, as far as it has them.
function labelText(movement) {
  const { route, headsign } = LABELS.get(movement.train_id) ?? {};
  return [route, headsign && `for ${headsign}`].filter(Boolean).join(" ");
}

// A train's whole id selects that train alone; any other text, the trains whose id, route or headsign contains it.
function trainFilter(text) {
  const typed = text.trim();
  if (!typed) return () => true;
  if (PLAN.tables.movements.train_id.includes(typed)) return (movement) => movement.train_id === typed;
  return ({ train_id }) => {
    const { route, headsign } = LABELS.get(train_id) ?? {};
    return [train_id, route, headsign].some((name) => name?.toLowerCase().includes(typed.toLowerCase()));
  };
}

function dayText(minute) {
  const day = Math.floor(minute / DAY);
  if (PLAN.start_date) return DATES.format(Date.parse(PLAN.start_date) + day * DAY * 60000);
  if (PLAN.cycle_minutes === DAY) return `day ${day + 1}`;
  const weekday = WEEKDAYS[modulo(day, 7)];
  return Math.max(PLAN.cycle_minutes, PLAN.crew_horizon_minutes) > 7 * DAY ? `${weekday} ${day + 1}` : weekday;
}

const twoDigits = (number) => String(number).padStart(2, "0");
const clockText = (minute) => `${twoDigits(Math.floor(modulo(minute, DAY) / 60))}:${twoDigits(modulo(minute, 60))}`;
const momentText = (minute) => `${dayText(minute)} ${clockText(minute)}`;
const durationText = (minutes) => `${Math.floor(minutes / 60)} h ${twoDigits(minutes % 60)} min`;

function timeAxis(period) {
  function ticks(range, pixels) {
    const steps = [1, 5, 15, 30, 60, 120, 360, DAY, 7 * DAY];
    const step = steps.find((minutes) => (minutes * pixels) / (range[1] - range[0]) > 24) ?? steps.at(-1);
    return multiples(step, range).map((minute) => [minute, minute % DAY ? clockText(minute) : dayText(minute)]);
  }
  return { range: period, ticks, labelsAfter: true };
}

function rowAxis(labels, rows = labels.length) {
  const ticks = () => labels.map((label, row) => [row, shortened(label)]);
  return { range: [rows - 0.4, -0.7], ticks, noGrid: true, fixed: true };
}

const across = (middle, thickness) => [middle - thickness / 2, middle + thickness / 2];

function offer(select, options) {
  select.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
}

function offerStations(select, ids) {
  const named = distinct(ids).map((id) => [id, stationName(id)]);
  offer(select, [["", "all"], ...named.sort((a, b) => a[1].localeCompare(b[1]))]);
}

// Offers the whole span, each of its weeks and each of its days. Returns a function that gives the chosen [from, to].
function offerPeriods(select, minutes, preferredMinutes) {
  const periods = [[0, minutes, minutes === 7 * DAY ? "whole week" : "all days"]];
  for (let from = 0; minutes > 7 * DAY && from < minutes; from += 7 * DAY) {
    periods.push([from, Math.min(from + 7 * DAY, minutes), `week ${from / (7 * DAY) + 1}`]);
  }
  for (let from = 0; minutes > DAY && from < minutes; from += DAY) periods.push([from, from + DAY, dayText(from)]);
  offer(
    select,
    periods.map(([, , label], index) => [index, label]),
  );
  select.value = periods.findIndex(([from, to]) => to - from <= preferredMinutes);
  return () => periods[select.value].slice(0, 2);
}

// A week of short passenger runs would be a blur, so such a plan opens on its first day.
function legibleMinutes() {
  const minutes = [...PLAN.tables.movements.minutes].sort((a, b) => a - b);
  return minutes[minutes.length >> 1] < 100 ? DAY : 7 * DAY;
}

// Shows a list one page at a time. Returns a function that takes a new list.
function paged(pager, pageSize, noun, show) {
  const [previous, next] = pager.querySelectorAll("button");
  let items = [];
  let first = 0;
  function turn(by) {
    first += by;
    const last = Math.min(first + pageSize, items.length);
    pager.querySelector("output").value = items.length
      ? `${noun} ${first + 1}–${last} of ${whole(items.length)}`
      : `No ${noun.toLowerCase()} match`;
    previous.disabled = first === 0;
    next.disabled = last === items.length;
    show(items.slice(first, last));
  }
  previous.onclick = () => turn(-pageSize);
  next.onclick = () => turn(pageSize);
  return (list, keepPage = false) => {
    items = list;
    turn(keepPage ? 0 : -first);
  };
}

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
