"""Crew pools that work one leg at a time between a district's terminals."""
