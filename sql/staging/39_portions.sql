-- One row per link along which order is followed, with where its units are on the arrival and on the departure.
-- A train that never ends is never formed, so the links on a loop of continuations are left out.
CREATE TABLE staging.portions AS
WITH RECURSIVE leads_to (from_train, to_train) AS (
    SELECT from_train, to_train FROM input.continuations
    UNION
    SELECT leads_to.from_train, onward.to_train
    FROM leads_to JOIN input.continuations AS onward ON leads_to.to_train = onward.from_train
)

SELECT
    link.*,
    station.coupling_end,
    count(*) AS units,
    min(position) AS arrives_first,
    max(position) AS arrives_last,
    min(next_position) AS leaves_first,
    max(next_position) AS leaves_last,
    count(DISTINCT if(reverses, next_position + position, next_position - position)) = 1 AS moves_as_one
FROM staging.links AS link
ANTI JOIN leads_to AS back ON link.to_train = back.from_train AND link.from_train = back.to_train
JOIN input.stations AS station ON link.station_id = station.station_id
JOIN staging.placed_legs AS leg
    ON link.from_movement_id = leg.movement_id AND link.to_movement_id = leg.next_movement_id
WHERE leg.stays_on
GROUP BY ALL;

-- One row per portion and unit taken off or added at its stop, with the side of the leaving portion that it is on.
CREATE TABLE staging.coupled_units AS
SELECT
    portion.place,
    coupling_end,
    'taken off' AS change,
    leg.movement_id,
    position,
    position < arrives_first AS is_ahead,
    if(is_ahead <> reverses, 'front', 'rear') AS side
FROM staging.portions AS portion
JOIN staging.placed_legs AS leg ON portion.from_movement_id = leg.movement_id
WHERE NOT stays_on
UNION ALL
SELECT
    portion.place,
    coupling_end,
    'added',
    leg.next_movement_id,
    next_position,
    next_position < leaves_first AS is_ahead,
    if(is_ahead, 'front', 'rear')
FROM staging.portions AS portion
JOIN staging.placed_legs AS leg ON portion.to_movement_id = leg.next_movement_id
WHERE NOT stays_on;
