-- One row per: run on which passengers have no seat
-- Key: movement_id
-- movement_id: The run.
-- train_id: Its train.
-- day: The timetable's day, from 1.
-- origin: Where it starts.
-- destination: Where it ends.
-- departure_minute: When it leaves.
-- distance: How far it goes.
-- passengers: The train's `passengers`.
-- seats: The active units' `seats`.
-- standing: Those passengers who have no seat.
-- passengers_first: The train's first-class passengers.
-- seats_first: The active units' first-class seats.
-- standing_first: First-class passengers who have no first-class seat.
-- cost: The run's part of `summary.shortage_cost`.
SELECT
    movement_id,
    train_id,
    day,
    origin,
    destination,
    departure_minute,
    shortage.distance,
    passengers,
    seats,
    standing,
    passengers_first,
    seats_first,
    standing_first,
    cost
FROM staging.shortages AS shortage JOIN plan.movements USING (movement_id)
