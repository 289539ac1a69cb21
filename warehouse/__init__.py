"""Table declarations, reading and validating extracts, and versioned publishing."""
