"""A small made-up extract, and ways to save it."""

import csv
import io

import openpyxl
from polars.testing import assert_frame_equal

from railplan.extracts.reading import read_extract

CLEAN = {
    "stations": """station_id,name,min_connection_minutes,fuel,fuel_price
Zürich,"Zürich, HB",20,true,3.125
007,Genève,90,false,2.5
NA,Köln,0,true,
""",
    "trains": """train_id,origin,destination,departure,duration_minutes,days,distance,tonnage,allowed_types
1E5,Zürich,007,06:05,95,Mon Tue Wed Thu Fri,280.5,11651,A B
0042,007,NA,18:05,1510,Mon Wed,1280.25,900,
T3,NA,Zürich,01:10,60,daily,12,,B
""",
    "fleet": "type_id,count\nA,3\nB,\n",
}
TRAIN_HEADER = "train_id,origin,destination,departure,duration_minutes"


def rows_of(table):
    return list(csv.reader(io.StringIO(CLEAN[table])))


def as_text(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n", **options).writerows(rows)
    return text.getvalue()


def save(folder, toml=None, **tables):
    """The clean extract, with some tables replaced by text or bytes, or left out if None."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in {**CLEAN, **tables}.items():
        if content is not None:
            (folder / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    if toml is not None:
        (folder / "plan.toml").write_text(toml, encoding="utf-8")
    return folder


def workbook_of(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return workbook


def assert_reads_as_clean(path, tmp_path):
    reading, clean = read_extract(path), read_extract(save(tmp_path / "clean")).extract
    assert reading.problems == ()
    for name, frame in clean.tables.items():
        assert_frame_equal(reading.extract[name].drop("source_row"), frame.drop("source_row"), check_exact=True)
    return reading


def column_of(path, table, column, overrides=()):
    reading = read_extract(path, overrides)
    assert reading.problems == ()
    return reading.extract[table][column].to_list()


def only_problem(path, overrides=()):
    (problem,) = read_extract(path, overrides).problems
    return problem
