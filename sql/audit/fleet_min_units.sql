-- A train has at least its min_units active.
SELECT place FROM staging.formations JOIN input.trains USING (train_id) WHERE active_units < min_units
