"""A scenario is a named line of versions, of which one is current."""

BASE_SCENARIO = "base"
"""The default, whose current version the schema `latest` shows."""
