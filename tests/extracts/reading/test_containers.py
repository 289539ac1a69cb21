import shutil
import zipfile
from datetime import time, timedelta

import openpyxl
import polars as pl
import pytest

from railplan.core.errors import InputError
from railplan.extracts.reading import limits, read_extract, write_extract, write_template
from railplan.extracts.reading.files import archives, bundle, text_files
from railplan.warehouse.tables import INPUT_TABLES
from tests.extracts.reading.files import (
    CLEAN,
    as_text,
    assert_reads_as_clean,
    column_of,
    only_problem,
    rows_of,
    save,
    workbook_of,
)

TYPED_TRAINS = [
    rows_of("trains")[0],
    ["1E5", "Zürich", "007", time(6, 5), time(1, 35), 1111100, 280.5, 11651, "A B"],
    ["0042", "007", "NA", 1085 / 1440, timedelta(hours=25, minutes=10), 13, 1280.25, 900.0, None],
    ["T3", "NA", "Zürich", timedelta(hours=25, minutes=10), 60, None, 12, None, "B"],
]


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_files_in_any_case_and_format_side_by_side(tmp_path):
    folder = save(tmp_path / "x", stations=None, trains=None, fleet=None)
    (folder / "STATIONS .TSV").write_text(as_text(rows_of("stations"), "\t"), encoding="utf-8")
    workbook_of(Sheet1=TYPED_TRAINS, Sheet2=[]).save(folder / "Trains.xlsx")
    pl.DataFrame({"type_id": ["A", "B"], "count": [3.0, float("nan")]}).write_parquet(folder / "fleet.parquet")
    (folder / "~$Trains.xlsx").write_bytes(b"lock")
    assert assert_reads_as_clean(folder, tmp_path).warnings == ()


def test_typed_parquet_columns(tmp_path):
    folder = save(tmp_path / "x", trains=None, stations=None)
    clean = read_extract(save(tmp_path / "clean")).extract
    trains = clean["trains"].drop("source_row")
    departure = pl.time(pl.col("departure") // 60, pl.col("departure") % 60)
    trains = trains.with_columns(departure=departure, duration_minutes=pl.duration(minutes="duration_minutes"))
    trains.write_parquet(folder / "trains.parquet")
    clean["stations"].drop("source_row").cast({"fuel_price": pl.Float32}).write_parquet(folder / "stations.parquet")
    assert_reads_as_clean(folder, tmp_path)


@pytest.mark.parametrize("prefix", ["", "week 12/extract/"])
def test_a_zip(prefix, tmp_path):
    members = {f"{prefix}{name}.csv": text for name, text in CLEAN.items()}
    members |= {f"__MACOSX/{prefix}._trains.csv": "junk", f"{prefix}plan.toml": 'distance_unit = "km"'}
    reading = assert_reads_as_clean(zipped(tmp_path / "x.zip", members), tmp_path)
    assert reading.extract.settings.distance_unit == "km"


def test_one_workbook_with_its_settings(tmp_path):
    settings = [["Setting", "Value"], ["distance_unit", "km"], ["assignment.split_consists", True]]
    sheets = {"Stations": [["Our stations"], *rows_of("stations")], "Trains": TYPED_TRAINS, "Fleet": rows_of("fleet")}
    workbook_of(**sheets, Settings=settings).save(tmp_path / "week.xlsx")
    settings = assert_reads_as_clean(tmp_path / "week.xlsx", tmp_path).extract.settings
    assert (settings.distance_unit, settings.assignment.split_consists) == ("km", True)
    assert read_extract(tmp_path / "week.xlsx", ["distance_unit=mi"]).extract.settings.distance_unit == "mi"


def test_cells_are_read_as_the_spreadsheet_shows_them(tmp_path):
    workbook = workbook_of(fleet=[["type_id", "count", "seats"], [7, 4, 1.125], [8, None, None]])
    workbook["fleet"]["A2"].number_format = "000"
    workbook["fleet"].merge_cells("B2:B3")
    workbook.save(tmp_path / "x.xlsx")
    fleet = read_extract(tmp_path / "x.xlsx").extract["fleet"]
    assert fleet.select("type_id", "count", "seats").rows() == [("007", 4, 1.125), ("8", 4, 0)]


def test_a_time_cell_past_midnight_that_shows_only_the_clock(tmp_path):
    workbook = workbook_of(trains=[rows_of("trains")[0][:6], ["a", "X", "Y", 1510 / 1440, 5, "Sun"]])
    workbook["trains"]["D2"].number_format = "h:mm"
    workbook.save(tmp_path / "x.xlsx")
    assert read_extract(tmp_path / "x.xlsx").extract["trains"].select("departure", "days").row(0) == (70, [1])


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_formula_without_a_value_is_not_a_blank(cell, tmp_path):
    workbook_of(fleet=[["type_id", "count"], ["A", cell]]).save(tmp_path / "x.xlsx")
    problem = only_problem(tmp_path / "x.xlsx")
    assert (problem.file, problem.row, problem.column) == ("x.xlsx, sheet fleet", 2, "count")


def test_the_filled_in_template_is_an_extract(tmp_path):
    workbook = openpyxl.load_workbook(write_template(tmp_path / "template.xlsx"))
    for name, table in INPUT_TABLES.items():
        comments = {cell.value: cell.comment.text for cell in workbook[name][1]}
        assert all(column.description in comments[column.name] for column in table.columns)
        if name in CLEAN:
            header, *rows = rows_of(name)
            for row in rows:
                workbook[name].append([dict(zip(header, row, strict=True)).get(column) for column in comments])
    workbook.save(tmp_path / "filled.xlsx")
    assert assert_reads_as_clean(tmp_path / "filled.xlsx", tmp_path).warnings == ()
    with pytest.raises(InputError, match="exists"):
        write_template(tmp_path / "filled.xlsx")


@pytest.mark.parametrize("cycle_days", [7, 14])
def test_the_clean_form_reads_back_unchanged(cycle_days, tmp_path):
    capacity = "station_id,max_units,from_time\nNA,0,22:00\n"
    overrides = [f"cycle_days={cycle_days}", "start_date=2026-03-02", "assignment.objective=units"]
    extract = read_extract(save(tmp_path / "a", station_capacity=capacity), overrides).extract
    write_extract(extract, tmp_path / "b")
    again = read_extract(tmp_path / "b").extract
    assert again.settings == extract.settings
    assert all(again[name].equals(extract[name]) for name in INPUT_TABLES)


def test_a_table_given_twice_is_refused(tmp_path):
    shutil.copy(save(tmp_path) / "fleet.csv", tmp_path / "Fleet.tsv")
    assert "too" in only_problem(tmp_path).message


@pytest.mark.parametrize("name", ["transfers.xls", "transfers.parquet"])
def test_a_table_that_cannot_be_read_is_not_taken_as_absent(name, tmp_path):
    (save(tmp_path) / name).write_bytes(b"something else")
    assert only_problem(tmp_path).file == name


@pytest.mark.parametrize("name", ["missing", "x.zip", "x.xlsx", "x.csv"])
def test_what_is_no_extract_is_refused(name, tmp_path):
    if "." in name:
        (tmp_path / name).write_text("text")
    with pytest.raises(InputError, match=name):
        read_extract(tmp_path / name)


@pytest.mark.parametrize("name", ["../fleet.csv", "a/../../fleet.csv", "..\\fleet.csv", "/fleet.csv", "C:\\fleet.csv"])
def test_a_zip_cannot_point_outside_itself(name, tmp_path):
    with pytest.raises(InputError, match="leads out"):
        read_extract(zipped(tmp_path / "x.zip", {name: CLEAN["fleet"]}))
    assert [file.name for file in tmp_path.iterdir()] == ["x.zip"]


def test_a_zip_with_two_extracts_is_refused(tmp_path):
    with pytest.raises(InputError, match="several folders"):
        read_extract(zipped(tmp_path / "x.zip", {"a/fleet.csv": CLEAN["fleet"], "b/fleet.csv": CLEAN["fleet"]}))


@pytest.mark.parametrize(
    ("module", "limit", "unit"),
    [
        (archives, "MAX_UNPACKED_BYTES", "bytes when unpacked"),
        (bundle, "MAX_FILE_BYTES", "bytes"),
        (text_files, "MAX_ROWS", "rows"),
        (limits, "MAX_COLUMNS", "columns"),
    ],
)
def test_each_limit_is_stated_in_its_refusal(module, limit, unit, tmp_path, monkeypatch):
    path = zipped(tmp_path / "x.zip", {"fleet.csv": "type_id,count,cars\nA,1,2\nB,1,2\n"})
    assert column_of(path, "fleet", "cars") == [2, 2]
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match=f"{unit}, and the limit is 2"):
        read_extract(path)
