-- With retiming.same_every_day, all runs of a train have the same shift.
SELECT format('train {}', train_id) AS place
FROM staging.movements CROSS JOIN input.settings
WHERE kind = 'train' AND retiming_same_every_day
GROUP BY train_id
HAVING min(shift_minutes) <> max(shift_minutes)
