"""The plan tables, and what the planner is told."""
