-- In a FIFO pool, rested crews go on trains in the order in which their rest was complete, and none is passed over.
WITH calls AS (
    SELECT
        duty.place,
        duty.pool_id,
        duty.origin AS station_id,
        duty.start_minute,
        staging.crew_month_of(duty.start_minute, start_date) AS month,
        duty.stay_before.ready_minute,
        duty.pool.statutory,
        least(duty.end_minute + coalesce(ride_home.minutes, 0), staging.crew_month_start(month + 1, start_date))
        - duty.start_minute AS minutes_needed
    FROM staging.crew_duties AS duty
    CROSS JOIN input.settings
    LEFT JOIN staging.crew_rides_home AS ride_home
        ON duty.pool_id = ride_home.pool_id AND duty.destination = ride_home.station_id
    WHERE duty.pool.fifo AND duty.kind = 'train' AND duty.stay_before.is_rest
),

-- A crew that leaves by taxi is not waiting for a train.
queued AS (
    SELECT * FROM staging.crew_stays WHERE next_kind IS NULL OR (next_kind = 'train' AND is_rest)
)

SELECT format('{} passes over crew {} at {}', called.place, waiting.crew_id, station_id) AS place
FROM calls AS called
JOIN queued AS waiting USING (pool_id, station_id)
WHERE waiting.ready_minute < called.ready_minute
    AND (waiting.next_start_minute IS NULL OR waiting.next_start_minute > called.start_minute)
    -- A crew that the statute bars from this train is rightly passed over.
    AND NOT (called.statutory AND (
        (NOT waiting.at_home AND waiting.consecutive_days >= 7)
        OR minutes_needed + (
            SELECT coalesce(max(used.service_minutes), 0)
            FROM staging.crew_months AS used
            WHERE used.crew_id = waiting.crew_id AND used.step <= waiting.step AND used.month = called.month
        ) > staging.crew_month_limit_minutes()
    ))
