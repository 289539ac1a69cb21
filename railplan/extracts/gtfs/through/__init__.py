"""Through trains: the runs that the feed says one vehicle works without a turn."""
