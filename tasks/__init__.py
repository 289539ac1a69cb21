"""One thin task for each stage."""
