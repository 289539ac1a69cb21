-- One row per: crew district that has crews
-- Key: district_id
-- district_id: The district.
-- crews: Its crews.
-- legs: Legs that they work.
-- wage_cost: Wages for trains.
-- taxi_cost: Cost of taxi rides.
-- detention_cost: Pay for being held away from home.
-- delay_cost: Cost of trains waiting for crews.
-- crew_cost: These four together.
-- lower_bound: No valid plan for these crews has a lower crew cost.
-- guarantee_cost: Pay that tops crews up to their guarantee, on top of the crew cost.
SELECT
    district_id,
    count(*) AS crews,
    sum(legs) AS legs,
    sum(wage_cost) AS wage_cost,
    sum(taxi_cost) AS taxi_cost,
    sum(detention_cost) AS detention_cost,
    sum(delay_cost) AS delay_cost,
    sum(crew.crew_cost) AS crew_cost,
    any_value(lower_bound) AS lower_bound,
    sum(guarantee_cost) AS guarantee_cost
FROM staging.crew_costs AS crew LEFT JOIN plan.crew_solutions USING (district_id)
GROUP BY district_id
