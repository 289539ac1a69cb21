"""The tables of the extract."""
