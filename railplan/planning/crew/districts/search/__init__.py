"""From flows to rosters that keep every rule. `solve` lists the phases."""
