"""Linear and integer programs as matrices, and the means to solve them."""
