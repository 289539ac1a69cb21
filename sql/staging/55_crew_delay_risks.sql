-- One row per delayed leg and thing that it endangers, supposing that the train makes up no time.
CREATE TABLE staging.crew_delay_risks AS
WITH legs AS (
    SELECT leg.*, activity.delay_minutes, due.run_minute, due.piece
    FROM plan.crew_legs AS leg
    JOIN staging.crew_legs_due AS due USING (movement_id, origin, destination, departure_minute, arrival_minute)
    JOIN plan.crew_activities AS activity USING (leg_id)
)

SELECT
    late.leg_id,
    'leg' AS kind,
    later.origin AS station_id,
    later.movement_id AS at_risk_movement_id,
    later.leg_id AS at_risk_leg_id,
    later.departure_minute,
    late.delay_minutes - later.delay_minutes AS short_by_minutes
FROM legs AS late
JOIN legs AS later USING (movement_id, run_minute)
WHERE later.piece > late.piece AND late.delay_minutes > later.delay_minutes
UNION ALL
SELECT DISTINCT
    late.leg_id,
    'connection',
    unit.station_id,
    unit.next_movement_id,
    NULL,
    late.run_minute + movement.running_minutes + unit.stay_minutes,
    late.delay_minutes - (unit.stay_minutes - needed_minutes)
FROM legs AS late
JOIN staging.legs AS unit ON late.movement_id = unit.movement_id
JOIN staging.movements AS movement ON late.movement_id = movement.movement_id
JOIN input.stations AS station ON unit.station_id = station.station_id,
    LATERAL (
        SELECT greatest(
            if(unit.stays_on, 0, coalesce(station.min_connection_minutes, 0)),
            if(unit.fuel, station.fuel_minutes, 0),
            if(unit.service, station.service_minutes, 0)
        ) AS needed_minutes
    )
WHERE late.delay_minutes > greatest(0, unit.stay_minutes - needed_minutes);
