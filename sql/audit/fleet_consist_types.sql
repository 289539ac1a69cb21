-- The plan has at most assignment.max_consist_types different active consists.
SELECT format('{} different consists', count(DISTINCT consist)) AS place
FROM staging.formations CROSS JOIN input.settings
HAVING count(DISTINCT consist) > any_value(assignment_max_consist_types)
