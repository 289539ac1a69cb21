-- No station holds more units, cars or metres of the counted types than its capacity.
WITH measures AS (
    SELECT
        station_id,
        from_minute,
        unnest(['units', 'cars', 'metres']) AS measure,
        unnest([units, cars, length_metres]::DOUBLE[]) AS held,
        unnest([max_units, max_cars, max_length_metres]::DOUBLE[]) AS capacity
    FROM staging.capacity_use
)

SELECT format('{} holds {:g} of {:g} {} on {}', station_id, held, capacity, measure, staging.day_and_clock(from_minute))
    AS place
FROM measures
WHERE held > capacity + 1e-6
