-- The trains that leave at another time than timetabled, largest shift first.
SELECT train_id, origin, destination, timetabled_departure, planned_departure, shift_minutes, runs, days
FROM all_plans.train_shifts
WHERE plan_id = $1 AND shift_minutes <> 0
ORDER BY abs(shift_minutes) DESC, train_id, shift_minutes
