-- No type needs more units than its count.
SELECT format('type {} needs {} of {}', type_id, sum(units), fleet.count) AS place
FROM plan.rotations JOIN input.fleet USING (type_id)
GROUP BY type_id, fleet.count
HAVING sum(units) > fleet.count
