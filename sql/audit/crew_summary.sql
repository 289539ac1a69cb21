-- The summary's crew costs are those of the plan, and its bound is not above them.
WITH actual AS (
    SELECT coalesce(sum(crew_cost), 0) AS crew_cost, coalesce(sum(guarantee_cost), 0) AS guarantee_cost
    FROM staging.crew_costs
)

SELECT format('crew_cost is given as {:.2f} but is {:.2f}', coalesce(summary.crew_cost, 0), actual.crew_cost) AS place
FROM plan.summary CROSS JOIN actual
WHERE staging.differs(coalesce(summary.crew_cost, 0), actual.crew_cost)
UNION ALL
SELECT format('crew_guarantee_cost is given as {:.2f} but is {:.2f}', crew_guarantee_cost, guarantee_cost)
FROM plan.summary CROSS JOIN actual
WHERE staging.differs(crew_guarantee_cost, guarantee_cost)
UNION ALL
SELECT format('crew_lower_bound {:.2f} is above the cost {:.2f}', crew_lower_bound, actual.crew_cost)
FROM plan.summary CROSS JOIN actual
WHERE crew_lower_bound > actual.crew_cost AND staging.differs(crew_lower_bound, actual.crew_cost)
