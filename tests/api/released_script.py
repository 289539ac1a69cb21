"""Uses everything that the manual of release 0.1.0 documents. It ran on that release, so it must never be edited."""

from dataclasses import replace
from pathlib import Path

import polars as pl

import railplan
from railplan import Extract, InputError, NoPlanError, Plan, RailplanError
from railplan.report.export import export_plan
from railplan.report.page import write_report
from railplan.warehouse.store import Warehouse
from railplan.warehouse.validation import warm_up

warm_up()
extract = railplan.read("shuttle", settings={"assignment.min_consistency": 0.9})
assert isinstance(extract, Extract) and extract["trains"].equals(extract.tables["trains"])
assert extract.settings.assignment.min_consistency == 0.9

plan = railplan.solve("shuttle", settings={"assignment.min_consistency": 0.9}, time_limit=600)
assert isinstance(plan, Plan) and plan.plan_id is None and plan.extract["trains"].height == 4
assert (plan.figures["units"], plan.figures["fleet_cost"]) == (3, 2100)
assert all(isinstance(figure, int | float) for figure in plan.figures.values())
assert plan["assignments"].join(plan.tables["movements"], on="movement_id").height == 28

trains = extract["trains"].with_columns(pl.col("tonnage") * 1.15)
assert railplan.solve(replace(extract, tables={**extract.tables, "trains": trains})).figures["units"] == 6

options = {"settings": {"distance_unit": "km"}, "time_limit": 600, "force": True, "fresh": True, "dask": None}
published = railplan.run("shuttle", warehouse="own.duckdb", scenario="trial", direct=True, **options)
assert railplan.load("own.duckdb", scenario="trial").plan_id == published.plan_id == 1
assert railplan.load(warehouse="own.duckdb", plan_id=1).figures == published.figures

sizes = railplan.size_pools("shuttle", settings={"cycle_days": 1}, time_limit=600, districts=["XZ"], spread=0)
assert set(sizes["district_id"]) == {"XZ"}

warehouse = Warehouse(Path("own.duckdb"))
assert write_report(warehouse, Path("page.html"), plan_id=None, scenario="trial").stat().st_size
assert export_plan(warehouse, Path("plan.xlsx"), 1, "base") == [Path("plan.xlsx")]
assert Path("tables/movements.csv") in export_plan(warehouse=warehouse, out=Path("tables"), plan_id=1)

failures = []
fleet = extract["fleet"].with_columns(count=pl.lit(2, pl.Int64))
for attempt in ("absent", replace(extract, tables={**extract.tables, "fleet": fleet})):
    try:
        railplan.solve(attempt)
    except RailplanError as error:
        failures.append(error)
bad_input, no_plan = failures
assert isinstance(bad_input, InputError) and isinstance(no_plan, NoPlanError) and no_plan.proved
[problem] = bad_input.problems
assert (problem.file, problem.row, problem.column, problem.value) == ("absent", None, None, None)
assert problem.message and problem.remedy
assert all(cause.kind and cause.culprits and cause.message and cause.remedy for cause in no_plan.causes)
print("done")
