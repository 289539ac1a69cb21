"""From an extract to districts, and the faults that show before any solving."""
