-- An activity that is not a train is a taxi ride, which takes its link's time and has no leg or delay.
SELECT place
FROM staging.crew_work
JOIN staging.crew_pools USING (pool_id)
JOIN staging.crew_taxi_links USING (district_id, origin, destination)
WHERE kind <> 'train' AND (kind <> 'taxi' OR minutes <> taxi_minutes OR leg_id IS NOT NULL OR delay_minutes <> 0)
