-- Every train runs through crew districts, unless the settings let it go without a crew.
SELECT place
FROM staging.movements
ANTI JOIN staging.crew_pieces USING (movement_id)
CROSS JOIN input.settings
WHERE kind = 'train' AND NOT crew_skip_trains_outside_districts
