-- A light move is one that the extract offers, at a time when it is offered.
WITH offered AS (
    SELECT movement_id
    FROM plan.movements AS movement
    JOIN input.light_moves AS offer ON movement.light_move_row = offer.source_row
    CROSS JOIN input.settings
    WHERE
        movement.origin = offer.origin
        AND movement.destination = offer.destination
        AND arrival_minute - departure_minute = offer.duration_minutes
        AND NOT staging.differs(movement.distance, offer.distance)
        AND (
            offer.departure IS NULL
            OR list_contains(
                [staging.modulo((offered_day - 1) * 1440 + offer.departure, cycle_minutes) FOR offered_day IN days],
                staging.modulo(departure_minute, cycle_minutes)
            )
        )
)

SELECT place FROM staging.movements ANTI JOIN offered USING (movement_id) WHERE kind = 'light'
