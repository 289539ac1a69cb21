-- One row per step of a rotation, with the stay that follows it and the leg after that stay.
-- `stays_on` says that the unit remains on a through train meanwhile.
CREATE TABLE staging.legs AS
WITH numbered AS (
    SELECT
        *,
        row_number() OVER (PARTITION BY rotation_id ORDER BY seq) AS step,
        count(*) OVER (PARTITION BY rotation_id) AS steps
    FROM plan.rotation_legs
),

legs AS (
    SELECT
        leg.* EXCLUDE (step, steps),
        rotation.type_id,
        format('rotation {} leg {}', leg.rotation_id, leg.seq) AS place,
        movement.distance,
        movement.destination AS station_id,
        staging.modulo(movement.arrival_minute, settings.cycle_minutes) AS stay_from_minute,
        onward.departure_minute - (leg.departure_minute + movement.running_minutes)
        + if(leg.step = leg.steps, rotation.units * settings.cycle_minutes, 0) AS stay_minutes,
        onward.movement_id AS next_movement_id,
        onward.seq AS next_seq,
        onward.active AS next_active
    FROM numbered AS leg
    JOIN numbered AS onward ON leg.rotation_id = onward.rotation_id AND leg.step % leg.steps + 1 = onward.step
    JOIN plan.rotations AS rotation ON leg.rotation_id = rotation.rotation_id
    JOIN staging.movements AS movement ON leg.movement_id = movement.movement_id
    CROSS JOIN input.settings
)

SELECT legs.*, link.stop_minutes IS NOT NULL AS stays_on
FROM legs
LEFT JOIN staging.links AS link
    ON legs.movement_id = link.from_movement_id
    AND legs.next_movement_id = link.to_movement_id
    AND legs.stay_minutes = link.stop_minutes;
