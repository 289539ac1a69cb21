-- One row per: train and the train, or the light moves from one station, that bring it active units
-- Key: to_train, from_train, from_station
-- to_train: The departing train.
-- from_train: The arriving train; null for light moves.
-- from_station: Where the arriving movement starts.
-- station_id: Where they connect.
-- runs: Runs of the departing train that get active units this way.
-- days: The days of those runs.
-- share_of_runs: Those runs as a share of all its runs: 1 if the connection repeats every time.
-- shortest_stay_minutes: The tightest of these connections.
WITH train_runs AS (
    SELECT train_id AS to_train, count(*) AS all_runs FROM plan.movements GROUP BY train_id
),

supplied AS (
    SELECT
        departing.train_id AS to_train,
        arriving.train_id AS from_train,
        arriving.origin AS from_station,
        station_id,
        count(DISTINCT departing.day) AS runs,
        list_sort(list(DISTINCT departing.day)) AS days,
        min(stay_minutes) AS shortest_stay_minutes
    FROM staging.legs AS leg
    JOIN plan.movements AS arriving ON leg.movement_id = arriving.movement_id
    JOIN plan.movements AS departing ON leg.next_movement_id = departing.movement_id
    WHERE next_active
    GROUP BY ALL
)

SELECT
    to_train,
    from_train,
    from_station,
    station_id,
    runs,
    days,
    runs / all_runs AS share_of_runs,
    shortest_stay_minutes
FROM supplied JOIN train_runs USING (to_train)
