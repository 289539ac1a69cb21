"""A district as plain data, and what its crews may do."""
