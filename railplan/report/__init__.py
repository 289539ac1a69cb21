"""What a planner looks at: the HTML report, and the plan as a workbook or CSV files."""
