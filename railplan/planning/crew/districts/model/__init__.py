"""The connection network of a district, and the programs that find flows in it."""
