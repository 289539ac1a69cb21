-- One row per: continuation and run of its first train that goes on as its second
-- Key: from_train, to_train, day
-- from_train: The train that arrives.
-- to_train: The train that it leaves as.
-- day: The timetable's day of the arriving run.
-- station_id: Where it stops.
-- from_movement_id: The arriving run.
-- to_movement_id: The leaving run.
-- arrival_minute: When it arrives.
-- stop_minutes: Time from arrival to departure.
-- staying_units: Units that stay on from the one run to the other.
-- dropped_units: Units that are taken off the arriving run. Each row of a split repeats them.
-- added_units: Units that are added to the leaving run. Each row of a join repeats them.
-- reverses: Whether the rear of the train leads when it leaves.
-- formation_before: The types of all units on the arriving run, from the front, such as `IC3 + IC3 + IR4`.
-- formation_after: Those on the leaving run, in the same form.
-- dropped_positions: The positions on the arriving run of the units taken off, such as `3 4`; null if none are.
-- added_positions: The positions on the leaving run of the units added, in the same form.
WITH arrivals AS (
    SELECT
        movement_id AS from_movement_id,
        string_agg(type_id, ' + ' ORDER BY position) AS formation_before,
        string_agg(position, ' ' ORDER BY position) FILTER (NOT stays_on) AS dropped_positions
    FROM staging.placed_legs
    GROUP BY movement_id
),

departures AS (
    SELECT
        next_movement_id AS to_movement_id,
        string_agg(type_id, ' + ' ORDER BY next_position) AS formation_after,
        string_agg(next_position, ' ' ORDER BY next_position) FILTER (NOT stays_on) AS added_positions
    FROM staging.placed_legs
    GROUP BY next_movement_id
)

SELECT
    from_train,
    to_train,
    day,
    station_id,
    from_movement_id,
    to_movement_id,
    arrival_minute,
    stop_minutes,
    staying_units,
    dropped_units,
    added_units,
    reverses,
    formation_before,
    formation_after,
    dropped_positions,
    added_positions
FROM staging.through_stops
LEFT JOIN arrivals USING (from_movement_id)
LEFT JOIN departures USING (to_movement_id)
