-- A run keeps its train's origin, destination and distance.
SELECT format('train {} on day {}', train_id, day) AS place
FROM plan.movements AS movement
JOIN input.trains AS train USING (train_id)
WHERE
    movement.origin <> train.origin
    OR movement.destination <> train.destination
    OR staging.differs(movement.distance, train.distance)
