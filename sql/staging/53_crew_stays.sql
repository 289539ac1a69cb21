-- One row per activity of a known crew, numbered without gaps.
CREATE TABLE staging.crew_work AS
SELECT
    activity.*,
    crew.pool_id,
    row_number() OVER (PARTITION BY crew_id ORDER BY seq) AS step,
    end_minute - start_minute AS minutes,
    format('crew {} activity {}', crew_id, seq) AS place
FROM plan.crew_activities AS activity JOIN plan.crew_starts AS crew USING (crew_id);

-- One row per stay of a crew: before its first activity (step 0), and after each. A stay's rest depends on the
-- tour before it, and a tour's length on whether the stay before was a rest, so this goes step by step.
-- `service_minutes` and `limbo_minutes` are those that the activity before adds, and both end at the release.
CREATE TABLE staging.crew_stays AS
WITH RECURSIVE stays AS (
    SELECT
        crew_id,
        pool_id,
        0::BIGINT AS step,
        station_id,
        released_minute,
        last_duty_minutes AS duty_minutes,
        released_minute - last_duty_minutes AS tour_start_minute,
        consecutive_days,
        0::BIGINT AS service_minutes,
        0::BIGINT AS limbo_minutes
    FROM plan.crew_starts
    UNION ALL
    SELECT
        work.crew_id,
        work.pool_id,
        work.step,
        work.destination,
        work.end_minute,
        if(rested, 0, duty_minutes) + added_minutes,
        if(rested, work.start_minute, tour_start_minute),
        CASE
            WHEN NOT rested THEN greatest(1, consecutive_days)
            WHEN consecutive_days >= 6 THEN if(at_home, 1, consecutive_days + 1)
            WHEN gap_minutes < 24 * 60 THEN consecutive_days + 1
            ELSE 1
        END,
        if(only_waiting, gap_minutes + work.minutes, added_minutes),
        CASE
            WHEN work.kind = 'train' THEN 0
            WHEN only_waiting THEN gap_minutes + work.minutes
            ELSE greatest(0, if(rested, 0, duty_minutes) + added_minutes - 12 * 60)
        END
    FROM (
        SELECT
            stay.*,
            work,
            stay.station_id = pool.home_station AS at_home,
            work.start_minute - stay.released_minute AS gap_minutes,
            -- A tour always ends at home, so a rest there that is too short breaks no second rule.
            at_home OR gap_minutes >= staging.crew_rest_minutes(pool, station_id, duty_minutes, consecutive_days)
                AS rested,
            work.minutes + if(rested OR gap_minutes >= 4 * 60, 0, gap_minutes) AS added_minutes,
            -- After twelve hours, a gap of any length short of a rest is a wait for the taxi.
            NOT rested AND duty_minutes >= 12 * 60 AS only_waiting
        FROM stays AS stay
        JOIN staging.crew_work AS work ON stay.crew_id = work.crew_id AND stay.step + 1 = work.step
        JOIN staging.crew_pools AS pool ON stay.pool_id = pool.pool_id
    )
)

SELECT
    stay.*,
    station_id = pool.home_station AS at_home,
    released_minute + staging.crew_rest_minutes(pool, station_id, duty_minutes, consecutive_days) AS ready_minute,
    onward.kind AS next_kind,
    onward.start_minute AS next_start_minute,
    onward.start_minute >= ready_minute AS is_rest,
    coalesce(onward.start_minute, crew_horizon_minutes) - released_minute AS stay_minutes,
    if(at_home, 0, greatest(0, coalesce(stay_minutes - pool.detention_after_minutes, 0))) AS detention_minutes
FROM stays AS stay
JOIN staging.crew_pools AS pool ON stay.pool_id = pool.pool_id
LEFT JOIN staging.crew_work AS onward ON stay.crew_id = onward.crew_id AND stay.step + 1 = onward.step
CROSS JOIN input.settings;

-- One row per activity, with its pool's row and the stays on either side.
CREATE VIEW staging.crew_duties AS
SELECT work.*, pool, stay_before, stay_after
FROM staging.crew_work AS work
JOIN staging.crew_pools AS pool ON work.pool_id = pool.pool_id
JOIN staging.crew_stays AS stay_before ON work.crew_id = stay_before.crew_id AND work.step = stay_before.step + 1
JOIN staging.crew_stays AS stay_after ON work.crew_id = stay_after.crew_id AND work.step = stay_after.step;
