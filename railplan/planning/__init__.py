"""The mathematics, as plain functions on plain data."""
