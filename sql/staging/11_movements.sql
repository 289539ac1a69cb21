-- One row per movement, with the terms that its train or its light move sets. Distances are the extract's.
CREATE TABLE staging.movements AS
SELECT
    movement.* EXCLUDE (distance, shift_minutes),
    CASE movement.kind
        WHEN 'train' THEN format('train {} on day {}', movement.train_id, movement.day)
        ELSE format('light move {} from {} to {}', movement.movement_id, movement.origin, movement.destination)
    END AS place,
    movement.arrival_minute - movement.departure_minute AS running_minutes,
    coalesce(movement.departure_minute - run.departure_minute, 0) AS shift_minutes,
    coalesce(train.distance, offer.distance) AS distance,
    coalesce(train.max_units, offer.max_units, settings.assignment_max_units) AS max_units,
    coalesce(train.allowed_types, offer.allowed_types) AS allowed_types,
    coalesce(train.coupling_minutes, 0) AS coupling_minutes,
    coalesce(train.uncoupling_minutes, 0) AS uncoupling_minutes,
    coalesce(offer.fixed_cost, 0) AS fixed_cost,
    coalesce(offer.cost_per_unit, 0) AS cost_per_unit
FROM plan.movements AS movement
LEFT JOIN input.trains AS train ON movement.train_id = train.train_id
LEFT JOIN staging.timetabled_runs AS run ON movement.train_id = run.train_id AND movement.day = run.day
LEFT JOIN input.light_moves AS offer ON movement.light_move_row = offer.source_row
CROSS JOIN input.settings;
