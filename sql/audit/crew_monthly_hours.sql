-- Under the statute, a crew's duty and taxi rides come to at most 276 hours a month.
SELECT place
FROM staging.crew_duties
WHERE pool.statutory AND stay_after.month_minutes > staging.crew_month_limit_minutes()
