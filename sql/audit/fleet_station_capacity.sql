-- No station holds more units than its capacity.
SELECT format('{} holds {} of {} on {}', station_id, units, capacity, staging.day_and_clock(from_minute)) AS place
FROM staging.occupancy
WHERE units > capacity
