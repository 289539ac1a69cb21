"""Estimated connection times between trains whose days have been merged (Vaidyanathan 2007, section 5.4.1)."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from railplan.core.cycle import Cycle


def estimated_wait_minutes(ready: Any, needed: Any, cycle: Cycle) -> float:
    """Trains that run about equally often pair up as well as they can. Otherwise, any run may meet any other."""
    waits = cycle.wait(np.asarray(ready)[:, None], np.asarray(needed)[None, :])
    return float((waits[linear_sum_assignment(waits)] if abs(len(ready) - len(needed)) <= 1 else waits).mean())
