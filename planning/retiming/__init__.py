"""Which departures to shift."""
