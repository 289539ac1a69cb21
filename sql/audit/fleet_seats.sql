-- The active units seat the passengers of both classes, unless missing seats have a cost.
SELECT place FROM staging.shortages CROSS JOIN input.settings WHERE assignment_shortage_cost_per_seat_distance IS NULL
