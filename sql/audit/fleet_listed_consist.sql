-- Where consists are listed, a train's active units are one of them.
WITH listed AS (
    SELECT list_sort(list({ 'type_id': type_id, 'units': units })) AS consist FROM input.consists GROUP BY consist_id
)

SELECT place
FROM staging.formations
ANTI JOIN listed USING (consist)
WHERE kind = 'train' AND EXISTS (FROM listed)
