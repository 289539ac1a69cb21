"""The empty moves that an imported week is offered."""
