"""From the text of one cell to its value."""
