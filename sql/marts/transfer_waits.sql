-- One row per: wagon transfer and run of the train that brings the wagons
-- Key: from_train, to_train, day
-- from_train: The train that brings the wagons.
-- to_train: The train that takes them on.
-- day: The timetable's day of the arriving run.
-- station_id: Where they arrive.
-- arrival_minute: When they arrive.
-- wait_minutes: Time until the first departure that they can catch.
-- max_minutes: The longest wait that keeps the transfer.
-- missed: Whether the wait is longer than that.
-- penalty: The penalty for this miss; 0 if the transfer is kept.
SELECT
    from_train,
    to_train,
    day,
    station_id,
    arrival_minute,
    wait_minutes,
    max_minutes,
    missed,
    if(missed, penalty, 0) AS penalty
FROM staging.transfer_waits
