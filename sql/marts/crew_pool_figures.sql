-- One row per: crew pool that has crews
-- Key: pool_id
-- district_id: Its district.
-- pool_id: The pool.
-- crews: Its crews.
-- crews_used: Those that work a train.
-- legs: Legs that they work.
-- train_hours: Their duty on trains.
-- mean_home_rest_hours: Average rest at home between two tours in the plan.
-- mean_away_rest_hours: The same away from home.
-- quick_turns: Trains worked straight after another, without a full rest.
-- detention_hours: Time away from home that is paid as detention.
-- taxi_rides: Rides by taxi.
-- delayed_legs: Legs that wait for one of its crews.
-- delay_hours: How long they wait in all.
-- crew_cost: Wages, taxi rides, detention and delay.
-- guarantee_cost: Pay that tops its crews up to their guarantee, on top of the crew cost.
WITH totals AS (
    SELECT
        district_id,
        pool_id,
        count(*) AS crews,
        count(*) FILTER (legs > 0) AS crews_used,
        sum(COLUMNS(['legs', 'train_hours', 'detention_hours', 'taxi_rides', 'delayed_legs', 'delay_hours'])),
        sum(COLUMNS(['crew_cost', 'guarantee_cost']))
    FROM staging.crew_costs
    GROUP BY ALL
),

rests AS (
    SELECT
        stay.pool_id,
        avg(stay_minutes) FILTER (is_rest AND at_home) / 60 AS mean_home_rest_hours,
        avg(stay_minutes) FILTER (is_rest AND NOT at_home) / 60 AS mean_away_rest_hours,
        count(*) FILTER (NOT is_rest AND kind = 'train' AND next_kind = 'train') AS quick_turns
    FROM staging.crew_stays AS stay JOIN staging.crew_work USING (crew_id, step)
    GROUP BY ALL
)

SELECT
    district_id, pool_id, crews, crews_used, legs, train_hours, mean_home_rest_hours, mean_away_rest_hours,
    coalesce(quick_turns, 0) AS quick_turns,
    detention_hours, taxi_rides, delayed_legs, delay_hours, crew_cost, guarantee_cost
FROM totals LEFT JOIN rests USING (pool_id)
