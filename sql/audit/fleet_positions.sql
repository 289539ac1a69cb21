-- With continuations, each leg of a rotation has one position, from 1 up on each movement; without, none has.
WITH due AS (
    SELECT rotation_id, seq, movement_id, type_id FROM staging.legs WHERE EXISTS (FROM input.continuations)
),

given AS (
    SELECT rotation_id, seq, movement_id, type_id FROM plan.positions
)

SELECT format('rotation {} leg {} has no position', rotation_id, seq) AS place FROM (FROM due EXCEPT ALL FROM given)
UNION ALL
SELECT format('rotation {} leg {} has a stray position', rotation_id, seq) FROM (FROM given EXCEPT ALL FROM due)
UNION ALL
SELECT format('movement {} has positions {} to {}', movement_id, min(position), max(position))
FROM plan.positions
GROUP BY movement_id
HAVING min(position) <> 1 OR max(position) <> count(*)
