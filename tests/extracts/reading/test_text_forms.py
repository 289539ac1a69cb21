import codecs
import csv
import unicodedata

import pytest

from railplan.extracts.reading import read_extract
from tests.extracts.reading.files import (
    CLEAN,
    TRAIN_HEADER,
    as_text,
    assert_reads_as_clean,
    column_of,
    only_problem,
    rows_of,
    save,
)


def continental(rows):
    spelt = {"3.125": "3,125", "2.5": "2,5", "280.5": "280,5", "1280.25": "1.280,25", "11651": "11.651"}
    return [[spelt.get(cell, cell) for cell in row] for row in rows]


FORMS = {
    "byte-order mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "UTF-16 big-endian": lambda rows: codecs.BOM_UTF16_BE + as_text(rows).encode("utf-16-be"),
    "UTF-16 without a mark": lambda rows: as_text(rows).encode("utf-16-le"),
    "Windows code page": lambda rows: as_text(rows).encode("cp1252"),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", as_text(rows)),
    "semicolons": lambda rows: as_text(rows, ";"),
    "decimal commas": lambda rows: as_text(continental(rows), ";"),
    "quoted decimal commas": lambda rows: as_text(continental(rows)),
    "thousands": lambda rows: as_text(rows).replace("11651", '"11,651"').replace("1280.25", "1\u00a0280.25"),
    "separator line": lambda rows: "sep=;\n" + as_text(rows, ";"),
    "CRLF": lambda rows: as_text(rows).replace("\n", "\r\n"),
    "CR": lambda rows: as_text(rows).replace("\n", "\r"),
    "no last line end": lambda rows: as_text(rows).rstrip(),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "blank rows": lambda rows: as_text([[], rows[0], [""] * 3, *rows[1:], [], [" "]]),
    "blank columns": lambda rows: as_text([["", row[0], "", *row[1:], ""] for row in rows]),
    "title": lambda rows: as_text([["Winter plan", "draft"], [], *rows]),
    "fenced": lambda rows: f"```csv\n{as_text(rows)}```\n",
    "repeated header": lambda rows: as_text([*rows[:2], rows[0], *rows[2:]]),
    "spoken header": lambda rows: as_text([[name.replace("_", " ").title() for name in rows[0]], *rows[1:]]),
    "other column order": lambda rows: as_text([row[::-1] for row in rows]),
    "stray spaces": lambda rows: as_text([[f" {cell}\u00a0\u200b" for cell in row] for row in rows]),
    "ids guarded as formulas": lambda rows: as_text(rows).replace("007", '="007"'),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_one(form, tmp_path):
    assert_reads_as_clean(save(tmp_path / "x", **{name: FORMS[form](rows_of(name)) for name in CLEAN}), tmp_path)


@pytest.mark.parametrize(
    ("clean", "other"),
    [
        *(("06:05", time) for time in ("6:05", "06:05:00", "0605", "605", "6:05 AM", "6h05", "06.05")),
        *(("18:05", time) for time in ("6:05 PM", "6:05pm", "1805")),
        *((",95,", duration) for duration in (",1:35,", ",01:35:00,", ",95.0,", ",1h35,")),
        (",1510,", ",25:10,"),
        ("01:10,60,daily", "25:10,60,"),
        *(("Mon Tue Wed Thu Fri", days) for days in ("Mon-Fri", "1111100", "12345", "12345..", "1-5", "weekdays")),
        *(("Mon Wed", days) for days in ('"Mo,We"', "1 3", "monday/WEDNESDAY")),
        *(("true", flag) for flag in ("Yes", "Y", "1", "x", "TRUE")),
        *(("false", flag) for flag in ("no", "N", "0", "")),
        ("A B", '"A, B"'),
        (",12,,", ",12,n/a,"),
    ],
)
def test_each_spelling_of_a_cell_reads_as_the_clean_one(clean, other, tmp_path):
    assert any(clean in text for text in CLEAN.values())
    tables = {name: text.replace(clean, other) for name, text in CLEAN.items()}
    assert_reads_as_clean(save(tmp_path / "x", **tables), tmp_path)


def test_the_clean_form_has_its_values_and_defaults(tmp_path):
    reading = read_extract(save(tmp_path))
    trains = reading.extract["trains"].to_dict(as_series=False)
    assert reading.warnings == ()
    assert trains["train_id"] == ["1E5", "0042", "T3"]
    assert trains["destination"] == ["007", "NA", "Zürich"]
    assert trains["departure"] == [365, 1085, 70]
    assert trains["days"] == [[1, 2, 3, 4, 5], [1, 3], [1, 2, 3, 4, 5, 6, 7]]
    assert trains["tonnage"] == [11651, 900, 0]
    assert trains["allowed_types"] == [["A", "B"], [], ["B"]]
    assert trains["max_units"] == [None] * 3
    assert reading.extract["stations"]["fuel_price"].to_list() == [3.125, 2.5, 0]
    assert not reading.extract.has("crews")


@pytest.mark.parametrize(("name", "encoding"), [("Łódź Kaliska", "cp1250"), ("Москва", "cp1251"), ("Århus", "cp1252")])
def test_a_guessed_code_page_comes_with_a_warning(name, encoding, tmp_path):
    reading = read_extract(save(tmp_path, stations=f"station_id\n{name}\nWrocław\n".encode(encoding, "ignore")))
    assert reading.extract["stations"]["station_id"][0] == name
    assert encoding in reading.warnings[0]


def test_a_code_page_that_cannot_be_told_must_be_named(tmp_path):
    save(tmp_path, stations="station_id\n東京\n".encode("cp932"))
    problem = only_problem(tmp_path)
    assert (problem.row, "reading.encoding" in problem.remedy) == (2, True)
    assert column_of(tmp_path, "stations", "station_id", ["reading.encoding=cp932"]) == ["東京"]


def test_a_number_with_two_readings_needs_the_decimal_mark(tmp_path):
    save(tmp_path, fleet="type_id;horsepower\nA;3.000\n")
    assert "3 or 3000" in only_problem(tmp_path).message
    assert column_of(tmp_path, "fleet", "horsepower", ["reading.decimal_mark=comma"]) == [3000]
    assert column_of(tmp_path, "fleet", "horsepower", ["reading.decimal_mark=point"]) == [3]


def test_rows_are_numbered_as_in_a_spreadsheet_and_columns_keep_their_own_name(tmp_path):
    problem = only_problem(save(tmp_path, fleet='Our fleet\n\nType ID,COUNT\n"A\nB",1\n\nC,many\n'))
    assert (problem.file, problem.row, problem.column, problem.value) == ("fleet.csv", 6, "COUNT", "many")


@pytest.mark.parametrize(
    ("fleet", "row", "words"),
    [
        ("type_id,seats\nA,1,200\n", 2, "more cells"),
        ('type_id,seats\nA,1\n"B,2\nC,3\n', 3, "quotation mark"),
        ("type_id,seats,Seats\nA,1,2\n", 1, "twice"),
        ("type_id,seats\nA,#REF!\n", 2, "formula"),
        ("type_id\n#N/A\n", 2, "formula"),
        ("type_id,count\nA,2.5\n", 2, "whole"),
        ("type_id,count\nA,1e30\n", 2, "too large"),
        ("A,1\nB,2\n", None, "header"),
        (b"PK\x03\x04" + bytes(300) + b"\x01", None, "not a text file"),
    ],
)
def test_what_could_be_misread_is_refused(fleet, row, words, tmp_path):
    problem = only_problem(save(tmp_path, fleet=fleet))
    assert problem.row == row
    assert words in problem.message


def test_a_pattern_of_days_that_lost_its_zeros_is_not_taken_for_monday(tmp_path):
    trains = f"{TRAIN_HEADER},days\na,X,Y,06:00,5,1111100\nb,X,Y,06:00,5,1\n"
    assert "leading zeros" in only_problem(save(tmp_path, trains=trains)).message


def test_a_row_of_totals_is_no_type_of_unit(tmp_path):
    save(tmp_path, fleet="type_id,count\nA,3\nB,4\nTotal,7\n", stations="station_id,fuel_minutes\nA,3\nTotal,5\n")
    assert column_of(tmp_path, "fleet", "type_id") == ["A", "B"]
    assert column_of(tmp_path, "stations", "station_id") == ["A", "Total"]
    assert read_extract(tmp_path).warnings == ("fleet.csv: Row 4 holds totals, and was not read.",)


def test_seconds_are_rounded_with_a_warning(tmp_path):
    reading = read_extract(save(tmp_path, trains=f"{TRAIN_HEADER},days\na,X,Y,23:59:30,0:10:29,Sun\n"))
    assert reading.extract["trains"].select("departure", "duration_minutes", "days").row(0) == (0, 10, [1])
    assert len(reading.warnings) == 2


def test_messages_cannot_steer_a_terminal(tmp_path):
    reading = read_extract(save(tmp_path, fleet="type_id,\x1b[2Jpaint,count\nA,red,\x1b[31m\n"))
    assert len(reading.problems) == len(reading.warnings) == 1
    assert "\x1b" not in f"{reading.problems[0]}{reading.warnings[0]}"
