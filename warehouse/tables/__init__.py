"""Every input and plan table, declared once."""

from railplan.warehouse.tables.crew_inputs import CREW_INPUTS
from railplan.warehouse.tables.crew_plan import CREW_PLAN
from railplan.warehouse.tables.fleet_inputs import FLEET_INPUTS
from railplan.warehouse.tables.fleet_plan import FLEET_PLAN
from railplan.warehouse.tables.run_records import RUN_RECORDS
from railplan.warehouse.tables.timetable_inputs import TIMETABLE_INPUTS

INPUT_TABLES = {table.name: table for table in (*TIMETABLE_INPUTS, *FLEET_INPUTS, *CREW_INPUTS)}
PLAN_TABLES = {table.name: table for table in (*RUN_RECORDS, *FLEET_PLAN, *CREW_PLAN)}
