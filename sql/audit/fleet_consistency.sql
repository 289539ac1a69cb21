-- The share of runs with their train's most frequent active consist is at least assignment.min_consistency.
SELECT format('a share of {:.4f}', consistency) AS place
FROM staging.fleet_figures CROSS JOIN input.settings
WHERE consistency < assignment_min_consistency - 1e-9
