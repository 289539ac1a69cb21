-- No train activity ends after the longest duty that the pool, or the statute, allows.
SELECT place FROM staging.crew_duties WHERE kind = 'train' AND stay_after.duty_minutes > pool.max_duty_minutes
