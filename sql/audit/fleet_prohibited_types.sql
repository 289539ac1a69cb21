-- No unit is of a type that its train, or a station at either end, prohibits.
SELECT assigned.place
FROM staging.assignments AS assigned
JOIN plan.movements AS movement USING (movement_id)
JOIN input.stations AS origin ON movement.origin = origin.station_id
JOIN input.stations AS destination ON movement.destination = destination.station_id
LEFT JOIN input.trains AS train USING (train_id)
WHERE
    list_contains(train.prohibited_types, type_id)
    OR list_contains(origin.prohibited_types, type_id)
    OR list_contains(destination.prohibited_types, type_id)
