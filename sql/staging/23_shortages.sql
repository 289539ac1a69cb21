-- One row per run whose active units do not seat its passengers.
CREATE TABLE staging.shortages AS
WITH runs AS (
    SELECT
        movement_id,
        place,
        distance,
        passengers,
        passengers_first,
        seats,
        seats_first,
        greatest(0, passengers - seats) AS standing,
        greatest(0, passengers_first - seats_first) AS standing_first
    FROM staging.formations JOIN input.trains USING (train_id)
)

SELECT
    runs.*,
    -- Without a distance, standing would be free.
    (standing + standing_first) * if(distance > 0, distance, 1) * assignment_shortage_cost_per_seat_distance AS cost
FROM runs CROSS JOIN input.settings
WHERE standing > 1e-6 OR standing_first > 1e-6;
