"""A model of every plan that the rules allow, for small railways: optimistic at first, and refined where it errs."""
