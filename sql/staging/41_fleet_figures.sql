-- One row with the summary's fleet figures, recomputed.
CREATE TABLE staging.fleet_figures AS
WITH consists_by_train AS (
    SELECT train_id, count(*) AS runs FROM staging.formations WHERE kind = 'train' GROUP BY train_id, consist
),

trains AS (
    SELECT sum(runs) AS runs, max(runs) AS usual_runs FROM consists_by_train GROUP BY train_id
)

SELECT
    (SELECT coalesce(sum(units), 0) FROM plan.rotations) AS units,
    (SELECT coalesce(sum(cost), 0) FROM staging.costs WHERE figure = 'fleet_cost') AS fleet_cost,
    (SELECT coalesce(sum(cost), 0) FROM staging.costs WHERE figure = 'fuel_service_cost') AS fuel_service_cost,
    (
        SELECT coalesce(sum(units * distance), 0) FROM staging.formations JOIN staging.movements USING (movement_id)
    ) AS unit_distance,
    (SELECT sum(usual_runs) / sum(runs) FROM trains) AS consistency;
