-- One row per continuation and run of its first train that goes on as a run of its second, at the plan's times.
CREATE TABLE staging.links AS
WITH next_runs AS (
    SELECT
        continuation.* EXCLUDE (source_row),
        arriving.movement_id AS from_movement_id,
        departing.movement_id AS to_movement_id,
        arriving.day,
        departing.day AS to_day,
        arriving.destination AS station_id,
        arriving.arrival_minute,
        departing.departure_minute,
        staging.modulo(departing.departure_minute - arriving.arrival_minute, settings.cycle_minutes) AS stop_minutes
    FROM input.continuations AS continuation
    JOIN plan.movements AS arriving ON continuation.from_train = arriving.train_id
    JOIN plan.movements AS departing ON continuation.to_train = departing.train_id
    CROSS JOIN input.settings
)

SELECT *, format('train {} on day {} as train {}', from_train, day, to_train) AS place
FROM next_runs
WHERE stop_minutes < 1440
QUALIFY row_number() OVER (PARTITION BY from_movement_id, to_train ORDER BY stop_minutes, to_day) = 1;
