"""Weekly operating plans for railways: locomotives, rotations, departure shifts and crews."""
