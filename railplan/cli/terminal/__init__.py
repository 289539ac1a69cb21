"""What the commands print, and how they take Ctrl-C."""
