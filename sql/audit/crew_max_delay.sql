-- No train waits for its crew for longer than the settings allow.
SELECT place FROM staging.crew_work CROSS JOIN input.settings WHERE delay_minutes > crew_max_delay_minutes
