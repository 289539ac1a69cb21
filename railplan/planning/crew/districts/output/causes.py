"""What the planner is told when solving gives no plan. Crews are only asked for where a shortage is proved."""

import math
from collections.abc import Mapping

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause
from railplan.planning.crew.districts.rules.district import District


def out_of_time() -> Cause:
    message = "The time limit and its grace ran out before every crew district had rosters."
    return Cause("time_limit", (), message, "Allow more time with --time-limit.")


def delay_not_held(district: District, limit_minutes: int, longest_minutes: int, deadline: Deadline) -> Cause:
    """No rosters were found within the limit, but nothing shows that there are none."""
    first = "Try another seed" if deadline.seconds_left == math.inf else "Allow more time with --time-limit"
    return Cause(
        "delay_not_held",
        (district.district_id,),
        f"No rosters were found for district {district.district_id} that hold every delay to {limit_minutes} minutes.",
        f"{first}, or raise crew.max_delay_minutes to {longest_minutes}. "
        "Pool sizing shows the delays at each number of crews.",
    )


def too_few_crews(
    district: District, limit_minutes: int, fewest: int, more: Mapping[str, int], longest_minutes: int
) -> Cause:
    """At least `fewest` more crews are needed. With `more`, rosters were found whose longest delay is given."""
    steps = [f"add {count} crew{'s' * (count > 1)} to pool {pool_id}" for pool_id, count in sorted(more.items())]
    if longest_minutes > limit_minutes:
        steps.append(f"raise crew.max_delay_minutes to {longest_minutes}")
    remedy = (
        " and ".join(steps)
        or f"add at least {fewest} crew{'s' * (fewest > 1)}; with more time, the number is worked out"
    )
    remedy = f"{remedy[0].upper()}{remedy[1:]}."
    if sum(more.values()) > fewest:
        remedy += f" That is shown to be enough; the shortage that is proved is {fewest}."
    message = f"District {district.district_id} has too few crews to hold every delay to {limit_minutes} minutes."
    return Cause("too_few_crews", (district.district_id, *sorted(more)), message, remedy)
