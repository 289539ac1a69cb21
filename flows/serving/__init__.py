"""Planning on a schedule and on every change of the extract."""
