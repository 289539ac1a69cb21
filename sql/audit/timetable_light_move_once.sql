-- A timed light move is made at most once at each of its times.
SELECT format('{}, one of {} at that time', min(place), count(*)) AS place
FROM staging.movements AS movement
JOIN input.light_moves AS offer ON movement.light_move_row = offer.source_row
CROSS JOIN input.settings
WHERE movement.kind = 'light' AND offer.departure IS NOT NULL
GROUP BY offer.source_row, staging.modulo(movement.departure_minute, settings.cycle_minutes)
HAVING count(*) > 1
