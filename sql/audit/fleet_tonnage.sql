-- The active units' rating, times the grade factor, covers the train's tonnage.
SELECT place
FROM staging.formations JOIN input.trains USING (train_id)
WHERE tonnage_rating * grade_factor < tonnage - 1e-6
