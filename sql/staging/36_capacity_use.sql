-- One row per row of station_capacity and period within its span in which the units that it counts are constant.
CREATE TABLE staging.capacity_use AS
WITH boundaries AS (
    SELECT
        capacity.source_row,
        at_minute,
        change AS units,
        change * fleet.cars AS cars,
        change * fleet.length_metres AS length_metres
    FROM input.station_capacity AS capacity
    JOIN staging.standing_changes USING (station_id)
    JOIN input.fleet USING (type_id)
    WHERE coalesce(len(types), 0) = 0 OR list_contains(types, type_id)
    UNION ALL
    SELECT source_row, unnest(range(from_time % 1440, cycle_minutes, 1440)), 0, 0, 0
    FROM input.station_capacity CROSS JOIN input.settings
),

periods AS (
    SELECT
        source_row,
        at_minute AS from_minute,
        sum(sum(units)) OVER in_time AS units,
        coalesce(sum(sum(cars)) OVER in_time, 0) AS cars,
        -- Lengths that come and go leave rounding errors behind.
        round(coalesce(sum(sum(length_metres)) OVER in_time, 0), 6) AS length_metres
    FROM boundaries
    GROUP BY source_row, at_minute
    WINDOW in_time AS (PARTITION BY source_row ORDER BY at_minute)
)

SELECT *
FROM periods JOIN input.station_capacity USING (source_row)
WHERE staging.in_daily_span(from_minute, from_time, to_time);
