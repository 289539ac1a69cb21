-- With assignment.listed_formations, all units on a movement together are a listed consist.
WITH listed AS (
    SELECT list_sort(list({ 'type_id': type_id, 'units': units })) AS formation FROM input.consists GROUP BY consist_id
),

formed AS (
    SELECT movement_id, list_sort(list({ 'type_id': type_id, 'units': units })) AS formation
    FROM staging.assignments CROSS JOIN input.settings
    WHERE assignment_listed_formations
    GROUP BY movement_id
)

SELECT place FROM formed ANTI JOIN listed USING (formation) JOIN staging.movements USING (movement_id)
