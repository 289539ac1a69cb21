"""The methods that assign consists to runs, and the choice between them."""
