-- One row per transfer and arrival of its first train, with the wait for the first departure that the wagons can catch.
CREATE TABLE staging.transfer_waits AS
WITH waits AS (
    SELECT
        transfer.from_train,
        transfer.to_train,
        arriving.day,
        arriving.destination AS station_id,
        arriving.arrival_minute,
        transfer.max_minutes,
        transfer.penalty,
        min(
            transfer.min_minutes + staging.modulo(
                departing.departure_minute - arriving.arrival_minute - transfer.min_minutes, settings.cycle_minutes
            )
        ) AS wait_minutes
    FROM input.transfers AS transfer
    JOIN plan.movements AS arriving ON transfer.from_train = arriving.train_id
    LEFT JOIN plan.movements AS departing ON transfer.to_train = departing.train_id
    CROSS JOIN input.settings
    GROUP BY ALL
)

SELECT *, coalesce(wait_minutes > max_minutes, true) AS missed FROM waits;
