"""Why there is no plan, in a planner's terms, with the smallest remedy found."""
