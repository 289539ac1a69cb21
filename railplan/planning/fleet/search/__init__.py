"""The search on a compiled model: relaxation, dives, large neighbourhood search and the closing proof."""
