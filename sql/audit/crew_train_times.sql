-- A train activity is its leg, postponed by its delay, with the duty before and after.
SELECT place
FROM staging.crew_work AS work
LEFT JOIN plan.crew_legs AS leg USING (leg_id)
CROSS JOIN input.settings
WHERE kind = 'train' AND (
    delay_minutes < 0
    OR work.origin IS DISTINCT FROM leg.origin
    OR work.destination <> leg.destination
    OR start_minute <> departure_minute + delay_minutes - crew_duty_before_minutes
    OR end_minute <> arrival_minute + delay_minutes + crew_duty_after_minutes
)
