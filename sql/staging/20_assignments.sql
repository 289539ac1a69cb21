-- One row per movement and type that has units on it, with what those units cost.
CREATE MACRO staging.frowns_on(type_id, preferred_types, less_preferred_types) AS
    list_contains(less_preferred_types, type_id)
    OR (len(preferred_types) > 0 AND NOT list_contains(preferred_types, type_id));

CREATE TABLE staging.assignments AS
WITH carried AS (
    SELECT *, active_units + deadhead_units AS units FROM plan.assignments WHERE units <> 0
)

SELECT
    carried.*,
    format('type {} on {}', carried.type_id, movement.place) AS place,
    active_units * movement.running_minutes / 60 * fleet.active_cost_per_hour AS active_cost,
    deadhead_units * movement.running_minutes / 60 * fleet.deadhead_cost_per_hour AS deadhead_cost,
    units * movement.distance * fleet.cost_per_distance AS distance_cost,
    units * movement.cost_per_unit AS light_move_cost,
    CASE
        WHEN
            staging.frowns_on(carried.type_id, train.preferred_types, train.less_preferred_types)
            OR staging.frowns_on(carried.type_id, origin.preferred_types, origin.less_preferred_types)
            OR staging.frowns_on(carried.type_id, destination.preferred_types, destination.less_preferred_types)
            THEN active_units * settings.assignment_less_preferred_penalty
        ELSE 0
    END AS less_preferred_cost
FROM carried
JOIN input.fleet ON carried.type_id = fleet.type_id
JOIN staging.movements AS movement ON carried.movement_id = movement.movement_id
JOIN input.stations AS origin ON movement.origin = origin.station_id
JOIN input.stations AS destination ON movement.destination = destination.station_id
LEFT JOIN input.trains AS train ON movement.train_id = train.train_id
CROSS JOIN input.settings;
