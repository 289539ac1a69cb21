"""Which crew works each leg."""
