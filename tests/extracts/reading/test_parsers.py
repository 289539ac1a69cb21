"""Properties of the parsers, on seeded examples."""

from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railplan.core.clock import WEEKDAYS
from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.parsers.dates import parse_timestamp
from railplan.extracts.reading.parsers.days import parse_days
from railplan.extracts.reading.parsers.numbers import parse_flag, parse_number, parse_whole_number
from railplan.extracts.reading.parsers.times import parse_clock, parse_duration, parse_stored_clock

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
cycles = st.sampled_from([7, 14, 28])


@seeded
@given(st.integers(0, 100 * 60 - 1))
def test_every_spelling_of_a_time_gives_its_minute(minute):
    hours, minutes = divmod(minute, 60)
    for text in (f"{hours}:{minutes:02}", f"{hours:02}:{minutes:02}:00", f"{hours:02}{minutes:02}"):
        assert parse_clock(text) == minute
    assert parse_duration(f"{hours}:{minutes:02}") == parse_duration(str(minute)) == minute
    assert parse_stored_clock(str(hours * 100 + minutes), among_packed_times=True) == minute


def test_every_minute_of_the_day_with_am_and_pm_and_as_a_fraction():
    for minute in range(1440):
        assert parse_clock(datetime(2026, 1, 1, *divmod(minute, 60)).strftime("%I:%M %p")) == minute
        assert parse_stored_clock(f"{minute / 1440:.9f}", among_packed_times=False) == minute


@seeded
@given(st.sets(st.integers(1, 7), min_size=1), cycles)
def test_every_spelling_of_weekdays_gives_them_in_each_week(weekdays, cycle_days):
    names = [WEEKDAYS[day - 1] for day in weekdays]
    spellings = [
        " ".join(names),
        ",".join(name[:2].upper() for name in names),
        "".join(name[:2] for name in names),
        "".join("01"[day in weekdays] for day in range(1, 8)),
        "".join(str(day) if day in weekdays else "." for day in range(1, 8)),
        *["".join(map(str, sorted(weekdays)))] * (cycle_days == 7),
    ]
    for text in spellings:
        assert parse_days(text, cycle_days) == sorted(
            day + week for day in weekdays for week in range(0, cycle_days, 7)
        )


@seeded
@given(st.integers(0, 6), st.integers(1, 7))
def test_a_range_of_weekdays_may_cross_the_weekend(first, length):
    text = f"{WEEKDAYS[first]}-{WEEKDAYS[(first + length - 1) % 7]}"
    assert parse_days(text, 7) == sorted((first + step) % 7 + 1 for step in range(length))


@seeded
@given(st.data(), cycles)
def test_day_numbers_do_not_recur(data, cycle_days):
    days = data.draw(st.lists(st.integers(1, cycle_days), min_size=1, unique=True))
    assert parse_days(" ".join(map(str, days)), cycle_days) == sorted(days)


@seeded
@given(st.integers(-(10**12), 10**12), st.integers(0, 4), st.sampled_from([".,", ",.", ". ", ", ", ".'", ".", ","]))
def test_a_number_is_read_rightly_or_refused_but_never_misread(digits, decimals, marks):
    number = digits / 10**decimals
    text = f"{number:,.{decimals}f}".translate({ord("."): marks[0], ord(","): marks[1:]})
    assert parse_number(text, marks[0]) == number
    with suppress(UnreadableError):
        assert parse_number(text) == number


@seeded
@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2199, 1, 1)),
    st.sampled_from(["%F", "%d.%m.%Y", "%d/%m/%Y", "%d %b %Y"]),
)
def test_a_timestamp_is_read_rightly_or_refused_but_never_misread(moment, form):
    moment = moment.replace(second=0, microsecond=0)
    text = moment.strftime(f"{form} %H:%M")
    assert parse_timestamp(text, "day-first") == moment
    with suppress(UnreadableError):
        assert parse_timestamp(text) == moment


@seeded
@given(st.text("0123456789:.,-+/ eEapmhTxy²٣", max_size=16) | st.text(max_size=8), st.sampled_from([1, 7, 28]))
def test_any_text_gives_a_value_in_range_or_a_message(text, cycle_days):
    for parse in (parse_number, parse_whole_number, parse_duration, parse_flag, parse_timestamp):
        with suppress(UnreadableError):
            parse(text)
    with suppress(UnreadableError):
        assert 0 <= parse_clock(text) < 7 * 1440
    with suppress(UnreadableError):
        days = parse_days(text, cycle_days)
        assert days and set(days) <= set(range(1, cycle_days + 1))


@pytest.mark.parametrize(
    ("parse", "texts"),
    [
        (parse_clock, ["6", "6:60", "6:5", "13:05 PM", "-1:00", "0.25", "noon"]),
        (lambda text: parse_stored_clock(text, False), ["6", "6.3", "0.3", "45000.253"]),
        (parse_duration, ["1.5", "1:75", "long"]),
        (parse_number, ["1,234", "1.234", "1,23,4", "12 t", "inf", "nan", "1_000", ".", "5%"]),
        (lambda text: parse_days(text, 7), ["8", "0", "0000000", "S", "T", "5-1", "21", "Mon Funday", "not Sun", "-"]),
        (lambda text: parse_days(text, 14), ["12345", "15"]),
    ],
)
def test_what_is_unclear_is_refused(parse, texts):
    for text in texts:
        with pytest.raises(UnreadableError):
            parse(text)
