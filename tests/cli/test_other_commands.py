import zipfile
from pathlib import Path

import polars as pl
import pytest

import railplan
from tests.cli.running import edit, write_shuttle


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("", "COMMAND"),
        ("run", "EXTRACT"),
        ("run nowhere --direct", "nowhere"),
        ("run shuttle --time-limit 0", "above 0"),
        ("run shuttle --time-limit nan", "above 0"),
        ("run shuttle --direct --set retiming.window=5", "retiming.window_minutes"),
        ("run shuttle --direct --warehouse shuttle", "folder"),
        ("run shuttle --scenario=", "blank"),
        ("validate nowhere", "nowhere"),
        ("versions --warehouse none.duckdb", "no warehouse"),
        ("rollback 7", "7"),
        ("prune --keep -1", "--keep"),
        ("generate shuttle", "in use"),
        ("import-gtfs feed out --week Monday", "2025-06-09"),
        ("trade-off shuttle --out nowhere/table.csv", "existing folder"),
        ("sweep shuttle --vary trains.tonage*=1,2", "Did you mean trains.tonnage?"),
    ],
)
def test_bad_usage_is_status_2_and_names_the_fault(railplan_command, planned, arguments, named):
    status, _, err = railplan_command(*arguments.split())
    assert status == 2
    assert named in err


def test_validate_lists_every_problem_and_writes_nothing(railplan_command, tmp_path):
    write_shuttle(tmp_path / "shuttle")
    assert "is valid" in railplan_command("validate", "shuttle").out
    edit("shuttle/trains.csv", "A1,X", "A1,Q")
    edit("shuttle/fleet.csv", "E,9", "E,many")
    status, _, err = railplan_command("validate", "shuttle")
    assert status == 2
    assert "'Q'" in err and "'many'" in err
    assert [path.name for path in tmp_path.iterdir()] == ["shuttle"]


def test_versions_can_be_compared_rolled_back_and_pruned(railplan_command, planned):
    edit("shuttle/trains.csv", "10:10", "10:30")
    railplan_command("run", "shuttle", "--direct")
    assert [line.split()[0] for line in railplan_command("versions").out.splitlines()] == ["plan_id", "1", "2"]
    assert "B2" in railplan_command("diff").out
    assert "Version 1" in railplan_command("rollback").out
    assert railplan.load().figures["units"] == 3
    assert "Removed versions: 2" in railplan_command("prune", "--keep", "0").out


def test_report_export_and_template_write_their_files(railplan_command, planned):
    for command, file in (("report", "report.html"), ("export", "plan.xlsx"), ("template", "extract.xlsx")):
        assert file in railplan_command(command).out
        assert Path(file).stat().st_size > 1000


def test_the_demo_runs_every_stage_and_keeps_the_users_edits(railplan_command):
    assert railplan_command("demo", "--direct").status == 0
    figures = railplan.load("demo/plans.duckdb").figures
    assert min(figures["fleet_cost"], figures["fuel_service_cost"], figures["crew_cost"]) > 0
    assert Path("demo/report.html").exists()
    edit("demo/freight/crew_pools.csv", ",92,", ",95,")
    assert railplan_command("demo", "--direct").status == 0
    assert railplan.load("demo/plans.duckdb").figures["crew_cost"] > figures["crew_cost"]


def test_proposed_light_moves_give_a_plan_and_never_overwrite(railplan_command, planned):
    edit("shuttle/trains.csv", "B2,Z,X,10:10,240,100,900\n", "")
    edit("shuttle/trains.csv", "tonnage\n", "tonnage,max_units\n")
    edit("shuttle/trains.csv", ",900\n", ",900,1\n")
    assert railplan_command("run", "shuttle", "--direct").status == 3
    assert railplan_command("propose-light-moves", "shuttle").status == 0
    proposed = Path("shuttle/light_moves.csv").read_text()
    assert "Z,X" in proposed
    assert railplan_command("run", "shuttle", "--direct").status == 0
    assert railplan_command("propose-light-moves", "shuttle").status == 2
    assert Path("shuttle/light_moves.csv").read_text() == proposed


def test_trade_off_and_pool_sizes_are_printed_and_written(railplan_command, planned):
    assert "unit_distance" in railplan_command("trade-off", "shuttle", "--out", "units.csv").out
    assert pl.read_csv("units.csv")["units"].min() == 3
    assert "XZ" in railplan_command("size-pools", "shuttle", "--district", "XZ", "--out", "pools.csv").out
    assert set(pl.read_csv("pools.csv")["district_id"]) == {"XZ"}


def test_a_table_written_as_csv_holds_no_formula(railplan_command):
    write_shuttle(Path("shuttle"))
    for table in ("crew_districts", "crew_pools"):
        edit(f"shuttle/{table}.csv", "XZ", "=XZ")
    railplan_command("size-pools", "shuttle", "--district", "=XZ", "--spread", "0", "--out", "pools.csv")
    assert pl.read_csv("pools.csv")["district_id"].to_list() == ["'=XZ"]
    assert Path("pools.csv").read_bytes().startswith(b"district_id,")


FEED = {
    "agency": "agency_id,agency_name,agency_url,agency_timezone\nR,Made-up Rail,https://example.org,UTC",
    "routes": "route_id,agency_id,route_short_name,route_type\nL,R,L,2",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nX,Ex,20,-60\nY,Why,20.3,-60",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "S,1,1,1,1,1,1,1,20250101,20251231",
    "trips": "route_id,service_id,trip_id,block_id\nL,S,out,b1\nL,S,back,b1",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "out,08:00:00,08:00:00,X,1\nout,09:00:00,09:00:00,Y,2\nback,10:00:00,10:00:00,Y,1\nback,11:00:00,11:00:00,X,2",
}


def test_a_gtfs_feed_is_imported_planned_and_exported(railplan_command):
    with zipfile.ZipFile("feed.zip", "w") as feed:
        for name, text in FEED.items():
            feed.writestr(f"{name}.txt", text + "\n")
    imported = railplan_command("import-gtfs", "feed.zip", "line", "--week", "2025-06-09", "--turn-minutes", "10")
    assert "Next: railplan run line" in imported.out
    again = railplan_command("import-gtfs", "feed.zip", "other", "--learn-turns", "--one-fleet", "--no-saving-moves")
    assert "Learnt the turns at 1 station" in again.out
    assert "No empty moves were offered" in again.out
    assert railplan_command("run", "line", "--direct").status == 0
    assert railplan.load().figures["units"] == 1
    assert railplan_command("export-gtfs", "feed.zip", "line", "blocks.zip").status == 0
    assert b"block_id" in zipfile.ZipFile("blocks.zip").read("trips.txt")
