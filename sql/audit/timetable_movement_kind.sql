-- A movement is either a train or a light move.
SELECT format('movement {}', movement_id) AS place
FROM plan.movements
WHERE CASE kind
    WHEN 'train' THEN train_id IS NULL OR light_move_row IS NOT NULL
    WHEN 'light' THEN train_id IS NOT NULL
    ELSE true
END
