"""Which crew works each leg. docs/crews.md describes the rules and the methods."""

from railplan.planning.crew.districts.inputs.checks import check_crew_inputs
from railplan.planning.crew.districts.sizing import size_pools
from railplan.planning.crew.districts.stage import plan_crews

__all__ = ["check_crew_inputs", "plan_crews", "size_pools"]
