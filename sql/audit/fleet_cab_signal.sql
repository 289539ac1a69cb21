-- Every unit on a train that needs cab signals has them.
SELECT place
FROM staging.assignments
JOIN plan.movements USING (movement_id)
JOIN input.trains USING (train_id)
JOIN input.fleet USING (type_id)
WHERE trains.cab_signal AND NOT fleet.cab_signal
