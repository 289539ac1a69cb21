"""What every layer shares: settings, errors, the clock, and the data that stages pass on."""
