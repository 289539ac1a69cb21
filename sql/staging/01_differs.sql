-- Whether a reported figure is off by more than rounding explains.
CREATE MACRO staging.differs(reported, recomputed) AS abs(reported - recomputed) > 0.01 + 1e-7 * abs(recomputed);
