-- The active units have the horsepower that the train's tonnage needs.
SELECT place
FROM staging.formations JOIN input.trains USING (train_id)
WHERE horsepower < tonnage * hp_per_ton - 1e-6
