"""The constraint families of the assignment model. Each switches on with the data that calls for it."""
