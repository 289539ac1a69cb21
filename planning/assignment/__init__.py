"""Which units work each train."""
