-- One row per part of a movement between two crew changes, timed from the movement's departure.
CREATE TABLE staging.crew_pieces AS
WITH RECURSIVE links AS (
    SELECT origin, destination, arg_max(taxi_minutes, last_row) AS minutes FROM staging.crew_taxi_links GROUP BY ALL
),

stops AS (
    SELECT * FROM input.train_stops WHERE station_id IN (SELECT origin FROM links)
),

stopping AS (
    SELECT * FROM staging.movements AS movement SEMI JOIN stops USING (train_id)
),

non_stop AS (
    SELECT * FROM staging.movements AS movement ANTI JOIN stops USING (train_id)
),

-- The taxi time from every terminal to each destination of a movement without stops.
time_left (goal, station_id, minutes) USING KEY (goal, station_id) AS (
    SELECT DISTINCT destination, destination, 0::BIGINT FROM non_stop
    UNION ALL
    SELECT reached.goal, link.destination, min(reached.minutes + link.minutes)
    FROM time_left AS reached
    JOIN links AS link ON reached.station_id = link.origin
    LEFT JOIN recurring.time_left AS known ON reached.goal = known.goal AND link.destination = known.station_id
    WHERE known.minutes IS NULL OR reached.minutes + link.minutes < known.minutes
    GROUP BY reached.goal, link.destination
),

hops AS (
    SELECT goal, origin, link.destination, link.minutes, link.minutes + onward.minutes AS minutes_left
    FROM links AS link JOIN time_left AS onward ON link.destination = onward.station_id
    WHERE origin <> goal
),

-- Of equally quick chains, the one with the nearer next terminal is taken, then the one whose id comes first.
next_terminals AS MATERIALIZED (
    SELECT
        goal,
        origin AS station_id,
        min(minutes_left) AS minutes_left,
        min({'left': minutes_left, 'minutes': minutes, 'station_id': destination}) AS hop
    FROM hops
    GROUP BY ALL
),

chains (origin, goal, station_id, driven_minutes, total_minutes) AS (
    SELECT DISTINCT origin, goal, origin, 0::BIGINT, minutes_left
    FROM non_stop JOIN next_terminals ON origin = station_id AND destination = goal
    UNION ALL
    SELECT origin, goal, hop.station_id, driven_minutes + hop.minutes, total_minutes
    FROM chains JOIN next_terminals USING (goal, station_id)
),

calls (movement_id, stage, arrival_offset, departure_offset, station_id, driven_minutes) AS (
    SELECT movement_id, 1, 0, 0, origin, 0 FROM stopping
    UNION ALL
    SELECT movement_id, 2, arrival_offset_minutes, departure_offset_minutes, station_id, 0
    FROM stopping JOIN stops USING (train_id)
    UNION ALL
    SELECT movement_id, 3, running_minutes, running_minutes, destination, 0 FROM stopping
    UNION ALL
    SELECT movement_id, 2, running_minutes * driven_minutes // total_minutes AS share, share, station_id, driven_minutes
    FROM non_stop JOIN chains ON non_stop.origin = chains.origin AND non_stop.destination = chains.goal
)

SELECT
    movement_id,
    row_number() OVER in_order AS piece,
    station_id AS origin,
    lead(station_id) OVER in_order AS destination,
    departure_offset,
    lead(arrival_offset) OVER in_order AS next_arrival_offset
FROM calls
WINDOW in_order AS (
    PARTITION BY movement_id ORDER BY stage, driven_minutes, arrival_offset, departure_offset, station_id
)
QUALIFY destination IS NOT NULL;

-- One row per leg that needs a crew. `run_minute` is when its movement left, which may be in the cycle before.
CREATE TABLE staging.crew_legs_due AS
WITH repeated AS (
    SELECT
        piece.*,
        unnest(range(
            staging.modulo(movement.departure_minute + departure_offset, cycle_minutes),
            crew_horizon_minutes,
            cycle_minutes
        )) AS departure_minute
    FROM staging.crew_pieces AS piece JOIN plan.movements AS movement USING (movement_id) CROSS JOIN input.settings
)

SELECT
    movement_id,
    origin,
    destination,
    departure_minute,
    departure_minute - departure_offset + next_arrival_offset AS arrival_minute,
    departure_minute - departure_offset AS run_minute,
    piece
FROM repeated CROSS JOIN input.settings
WHERE crew_snapshot_minute IS NULL OR departure_minute - crew_duty_before_minutes >= crew_snapshot_minute;
