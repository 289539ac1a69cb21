-- The active units seat the passengers of both classes.
SELECT place
FROM staging.formations JOIN input.trains USING (train_id)
WHERE seats < passengers - 1e-6 OR seats_first < passengers_first - 1e-6
