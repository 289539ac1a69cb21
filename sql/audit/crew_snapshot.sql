-- No crew activity starts before the snapshot.
SELECT place FROM staging.crew_work CROSS JOIN input.settings WHERE start_minute < crew_snapshot_minute
