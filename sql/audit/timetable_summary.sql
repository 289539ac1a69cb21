-- The summary's total shift and missed transfers are those of the plan.
WITH figures AS (
    SELECT 'shift_minutes' AS figure, shift_minutes AS reported,
        (SELECT coalesce(sum(abs(shift_minutes)), 0) FROM staging.movements) AS recomputed
    FROM plan.summary
    UNION ALL
    SELECT 'missed_transfers', missed_transfers, (SELECT count(*) FROM staging.transfer_waits WHERE missed)
    FROM plan.summary
)

SELECT format('{} is given as {} but is {}', figure, reported, recomputed) AS place
FROM figures
WHERE reported <> recomputed
