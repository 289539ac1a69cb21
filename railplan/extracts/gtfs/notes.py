"""Tells the user what an import assumed and left out."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK
from railplan.extracts.gtfs.feed.service_days import has_clock_change
from railplan.extracts.gtfs.feed.trips import BACKWARD, UNTIMED
from railplan.extracts.gtfs.week.week import Week, faulty_trips
from railplan.extracts.gtfs.wording import some_of
from railplan.extracts.reading.findings import counted


def week_notes(week: Week, asked: date | None) -> Iterator[str]:
    which = ", the feed's busiest" if asked is None else ""
    yield f"Week from Monday {week.monday}{which}: {counted(week.runs.height, 'run')}, on the clock of {week.zone.key}."
    if week.passed_over is not None:
        yield f"The week from {week.passed_over[0]} only seems busier: it has {_repeating(week.passed_over[1])}."
    days = {week.monday + timedelta(days=day) for day in range(DAYS_PER_WEEK)}
    if idle := sorted(days - set(week.runs["date"])):
        yield f"Nothing runs on {', '.join(f'{day:%a} {day}' for day in idle)}."
    if has_clock_change(week.monday, week.zone):
        yield "The clocks change in this week. Times are local, so a turn across the change is off by as much."


def train_notes(runs: pl.DataFrame, stops: int, written_stops: int) -> Iterator[str]:
    trains = counted(runs["train_id"].n_unique(), "timetabled train")
    stations = counted(pl.concat([runs["origin"], runs["destination"]]).n_unique(), "station")
    yield f"Wrote {trains} between {stations}" + (
        f", with {counted(stops, 'stop')} on the way." if written_stops else "."
    )
    if stops > written_stops:
        yield f"Their {stops:,} stops on the way are more than a table holds. To keep them, import fewer routes."
    if runs["type_id"].n_unique() > 1:
        fleets = ", ".join(
            f"{name} ({counted(count, 'run')})" for name, count in sorted(runs["type_id"].value_counts().rows())
        )
        yield f"Each route type has its own fleet: {fleets}."
    for (name,), own in runs.sort("type_id").group_by("type_id", maintain_order=True):
        if len(modes := own["mode"].unique().sort()) > 1:
            yield f"Routes of the types {', '.join(modes)} share the fleet {name}."
    if coupled := runs.filter(pl.col("units") > 1).height:
        yield f"Trains split or join, so a unit is one portion: {counted(coupled, 'run')} with several."


def turn_notes(learnt: Mapping[str, int], turn_minutes: int) -> Iterator[str]:
    if learnt:
        least, most = min(learnt.values()), max(learnt.values())
        span = f"{least} to {most}" if least < most else str(least)
        stations = counted(len(learnt), "station")
        yield f"Learnt the turns at {stations} from the blocks: {span} minutes. Any other has {turn_minutes}."
    else:
        yield f"The feed's blocks show no turn to learn from, so every station has {turn_minutes} minutes."


def move_notes(moves: pl.DataFrame, saving: bool) -> Iterator[str]:
    further = moves.filter("saves").height
    if needed := moves.height - further:
        yield f"The timetable does not balance, so the extract offers {counted(needed, 'empty move')}."
    if further:
        yield f"To save trains, it offers {counted(further, 'more empty move' if needed else 'empty move')}."
    if not saving:
        yield "No empty moves were offered just to save a train."


def fault_notes(week: Week) -> Iterator[str]:
    for (reason,), trips in week.left_out.sort("left_out").group_by("left_out", maintain_order=True):
        named = f": {faulty_trips(trips)}" if reason in (BACKWARD, UNTIMED) else ""
        yield f"Left out: {counted(int(trips['starts'].sum()), 'run')} of {reason}{named}."
    if week.repeats.height:
        originals = week.runs.select(original="run", kept="trip_id")
        pairs = week.repeats.join(originals, "original", maintain_order="left").select("trip_id", "kept")
        named = some_of(f"trip {trip} repeats {kept}" for trip, kept in pairs.unique(maintain_order=True).rows())
        yield f"Left out: {_repeating(week.repeats.height)}: {named}."
    unknown = week.calls.filter(~pl.col("is_listed")).group_by("stop_id").agg(pl.min("source_row")).sort("source_row")
    if unknown.height:
        named = some_of(f"stop {stop} (stop_times.txt, row {row})" for stop, row in unknown.rows())
        yield f"Not in stops.txt, so a station with no name or place: {named}. Add it there, or correct the stop_id."


def _repeating(runs: int) -> str:
    return f"{counted(runs, 'run')} that repeat{'s' * (runs == 1)} the number, stops and times of another"
