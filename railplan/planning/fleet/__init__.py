"""Which units work each train, when it leaves, and the rotations that the units follow."""
