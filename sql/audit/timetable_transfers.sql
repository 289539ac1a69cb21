-- A wagon transfer without a penalty is kept.
SELECT format('train {} on day {} to train {}', from_train, day, to_train) AS place
FROM staging.transfer_waits
WHERE missed AND penalty IS NULL
