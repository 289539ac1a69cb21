-- Under the statute, no train activity ends more than 24 hours after the crew's last rest.
SELECT place
FROM staging.crew_duties
WHERE pool.statutory AND kind = 'train' AND end_minute - stay_after.tour_start_minute > 24 * 60
