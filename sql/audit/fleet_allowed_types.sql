-- A train's active units, and all units of a light move, are of allowed types.
SELECT assigned.place
FROM staging.assignments AS assigned
JOIN staging.movements USING (movement_id)
WHERE (active_units > 0 OR kind = 'light') AND len(allowed_types) > 0 AND NOT list_contains(allowed_types, type_id)
