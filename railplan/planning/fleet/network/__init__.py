"""What the assignment may choose from: consists, light moves, and each commodity's time-space network."""
