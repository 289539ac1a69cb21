-- What passengers know a train by, for the trains that have it.
SELECT train_id, coalesce(route_name, route_id) AS route, headsign
FROM all_inputs.trains
WHERE plan_id = $1 AND coalesce(route_name, route_id, headsign) IS NOT NULL
ORDER BY train_id
