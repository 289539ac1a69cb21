"""One week of a feed: its runs, and how the operator ties them together."""
