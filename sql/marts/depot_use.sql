-- One row per: row of `station_capacity`
-- Key: capacity_row
-- capacity_row: Its `source_row`.
-- station_id: The station.
-- types: The types that it counts, separated by spaces; null for all.
-- from_time: Start of its daily span, as HH:MM.
-- to_time: End of that span, excluded. Equal ends mean all day.
-- max_units: The limit on units; null if there is none.
-- peak_units: Most counted units standing there within the span.
-- max_cars: The limit on cars; null if there is none.
-- peak_cars: Most cars in them.
-- max_length_metres: The limit on length; null if there is none.
-- peak_length_metres: Their greatest length.
-- peak_share: The greatest share of any of the limits that is used: 1 if full; null if the limits are 0.
-- peak_minute: When that share is first reached.
WITH periods AS (
    SELECT
        *,
        greatest(
            units / nullif(max_units, 0), cars / nullif(max_cars, 0), length_metres / nullif(max_length_metres, 0)
        ) AS share
    FROM staging.capacity_use
)

SELECT
    source_row AS capacity_row,
    station_id,
    nullif(array_to_string(types, ' '), '') AS types,
    staging.clock(from_time) AS from_time,
    staging.clock(to_time) AS to_time,
    max_units,
    max(units) AS peak_units,
    max_cars,
    max(cars) AS peak_cars,
    max_length_metres,
    max(length_metres) AS peak_length_metres,
    max(share) AS peak_share,
    first(from_minute ORDER BY share DESC, from_minute) FILTER (share > 0) AS peak_minute
FROM periods
GROUP BY ALL
