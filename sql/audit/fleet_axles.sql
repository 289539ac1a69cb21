-- The active units have at most assignment.max_active_axles.
SELECT place FROM staging.formations CROSS JOIN input.settings WHERE axles > assignment_max_active_axles
