"""Estimated connection times between trains whose days have been merged (Vaidyanathan 2007, section 5.4.1)."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment


def estimated_wait_minutes(ready: Any, needed: Any, cycle_minutes: int) -> float:
    """Trains that run about equally often pair up as well as they can. Otherwise, any run may meet any other."""
    waits = (np.asarray(needed)[None, :] - np.asarray(ready)[:, None]) % cycle_minutes
    return float((waits[linear_sum_assignment(waits)] if abs(len(ready) - len(needed)) <= 1 else waits).mean())
