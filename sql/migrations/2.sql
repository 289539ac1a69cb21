-- Format 1 did not say what a bound takes for granted, and its model left out some valid plans.
ALTER TABLE all_plans.summary ADD COLUMN IF NOT EXISTS bound_assumes VARCHAR;
UPDATE all_plans.summary
SET bound_assumes = 'only the consists and light moves that the first release tried are used'
WHERE lower_bound IS NOT NULL;
