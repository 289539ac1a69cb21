-- Stops of through trains in both versions at which the train arrives or leaves in another formation.
SELECT
    from_train,
    to_train,
    day,
    later.station_id,
    earlier.formation_before AS old_before,
    earlier.formation_after AS old_after,
    later.formation_before AS new_before,
    later.formation_after AS new_after
FROM (SELECT * FROM all_plans.through_stops WHERE plan_id = old_id) AS earlier
JOIN (SELECT * FROM all_plans.through_stops WHERE plan_id = new_id) AS later USING (from_train, to_train, day)
WHERE earlier.formation_before <> later.formation_before OR earlier.formation_after <> later.formation_after
ORDER BY from_train, to_train, day
