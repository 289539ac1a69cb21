"""From a table's rows of text to its declared, typed columns."""
