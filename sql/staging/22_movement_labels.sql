-- One row per movement, with a name that stays the same from version to version, and its units in words.
CREATE TABLE staging.movement_labels AS
SELECT
    movement_id,
    CASE kind
        WHEN 'train' THEN format('{} day {}', train_id, day)
        ELSE format('light {} to {} {}', origin, destination, staging.day_and_clock(departure_minute))
    END AS movement,
    string_agg(active_units || ' ' || type_id, ' + ' ORDER BY type_id) FILTER (active_units > 0) AS active_consist,
    string_agg(deadhead_units || ' ' || type_id, ' + ' ORDER BY type_id) FILTER (deadhead_units > 0) AS idle_units
FROM plan.movements
LEFT JOIN plan.assignments USING (movement_id)
GROUP BY ALL;
