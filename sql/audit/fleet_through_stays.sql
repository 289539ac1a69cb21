-- At least one unit stays on a through train.
SELECT place FROM staging.through_stops WHERE staying_units = 0
