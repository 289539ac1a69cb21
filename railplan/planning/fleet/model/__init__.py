"""The assignment as a Pyomo model: its variables, its rules, its objective, and how its solution is read."""
