-- Every leg has exactly one crew.
SELECT format('leg {} has {} crews', leg_id, count(work.crew_id)) AS place
FROM plan.crew_legs
LEFT JOIN (FROM staging.crew_work WHERE kind = 'train') AS work USING (leg_id)
GROUP BY leg_id
HAVING count(work.crew_id) <> 1
