-- Under the statute, a crew works no train after its seventh day in a row until it has had time off at home.
SELECT place FROM staging.crew_duties WHERE pool.statutory AND kind = 'train' AND stay_after.consecutive_days > 7
