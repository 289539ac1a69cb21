-- At a stop of a through train, units are added or taken off, never both.
SELECT place FROM staging.through_stops WHERE dropped_units > 0 AND added_units > 0
