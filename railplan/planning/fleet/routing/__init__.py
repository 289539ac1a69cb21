"""The rotation of each unit, with its fuel and service stops."""
