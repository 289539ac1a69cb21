import csv
from datetime import datetime

import pytest
from openpyxl import load_workbook

from railplan.core.errors import InputError, RailplanError
from railplan.report import export
from railplan.report.export import export_plan
from tests.report.awkward import ARRAY_FORMULA, FORMULA


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_rows(workbook, name):
    titles, *rows = workbook[name].rows
    return [{title.value: cell for title, cell in zip(titles, row, strict=True)} for row in rows]


def test_csv_files_have_days_and_clock_times(plans, tmp_path):
    paths = export_plan(plans, tmp_path / "plan")
    assert set(paths) == set((tmp_path / "plan").iterdir())
    light = csv_rows(tmp_path / "plan" / "movements.csv")[2]
    times = [light[column] for column in ("departure_day", "departure_time", "arrival_day", "arrival_time")]
    assert times == ["1", "22:00", "2", "02:00"]
    assert not {"departure_minute", "departure_at"} & light.keys()
    leg = csv_rows(tmp_path / "plan" / "rotation_legs.csv")[1]
    assert [leg[column] for column in ("type_id", "train_id", "origin", "arrival_time")] == ["big", "on", "B", "13:15"]
    crew = csv_rows(tmp_path / "plan" / "crew_starts.csv")[0]
    assert (crew["released_day"], crew["released_time"]) == ("0", "14:00")


def test_a_dated_workbook_has_real_timestamps_and_no_empty_sheet(plans, tmp_path):
    [path] = export_plan(plans, tmp_path / "plan.XLSX", plan_id=1)
    workbook = load_workbook(path.rename(tmp_path / "plan.xlsx"))
    assert workbook.sheetnames[0] == "summary"
    assert "crew_legs" not in workbook.sheetnames
    assert sheet_rows(workbook, "movements")[2]["arrival_at"].value == datetime(2026, 1, 6, 2)
    assert sheet_rows(workbook, "summary")[0]["fleet_cost"].value == 2604


def test_names_stay_text_in_a_workbook(plans, tmp_path):
    [path] = export_plan(plans, tmp_path / "plan.xlsx", plan_id=3)
    row = sheet_rows(load_workbook(path), "movements")[1]
    cells = [(row[column].value, row[column].data_type) for column in ("train_id", "origin", "destination")]
    assert cells == [(FORMULA, "s"), ("007", "s"), (ARRAY_FORMULA, "s")]


def test_no_csv_cell_starts_a_formula(plans, tmp_path):
    export_plan(plans, tmp_path, plan_id=3)
    assert csv_rows(tmp_path / "movements.csv")[1]["train_id"] == f"'{FORMULA}"


def test_a_table_too_long_for_a_sheet_is_refused_not_cut(plans, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "SHEET_ROWS", 12)
    with pytest.raises(InputError, match="rotation_legs has 12 rows"):
        export_plan(plans, tmp_path / "plan.xlsx")


def test_a_wrong_target_is_explained(plans, tmp_path):
    with pytest.raises(InputError, match="several tables"):
        export_plan(plans, tmp_path / "plan.csv")
    (tmp_path / "file").touch()
    with pytest.raises(RailplanError, match="could not be written"):
        export_plan(plans, tmp_path / "file" / "plan.xlsx")
