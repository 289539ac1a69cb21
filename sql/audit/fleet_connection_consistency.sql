-- The summary's connection consistency is the share of runs whose active units come from their train's usual suppliers.
WITH supplied_runs AS (
    SELECT
        run.train_id,
        list_sort(list(DISTINCT coalesce('train ' || supplier.train_id, 'light ' || supplier.light_move_row))) AS suppliers
    FROM staging.legs AS leg
    JOIN plan.movements AS supplier ON leg.movement_id = supplier.movement_id
    JOIN plan.movements AS run ON leg.next_movement_id = run.movement_id
    WHERE leg.next_active AND run.kind = 'train'
    GROUP BY run.train_id, run.movement_id
),

choices AS (
    SELECT train_id, count(*) AS runs FROM supplied_runs GROUP BY train_id, suppliers
),

trains AS (
    SELECT sum(runs) AS runs, max(runs) AS usual_runs FROM choices GROUP BY train_id
),

actual AS (
    SELECT sum(usual_runs) / sum(runs) AS recomputed FROM trains
)

SELECT format('connection_consistency is given as {:.6f} but is {:.6f}', connection_consistency, recomputed) AS place
FROM plan.summary CROSS JOIN actual
WHERE abs(connection_consistency - recomputed) > 1e-6
