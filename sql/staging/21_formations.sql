-- One row per movement, with its units added up. `consist` lists the active units in the order of their types.
CREATE TABLE staging.formations AS
SELECT
    movement.movement_id,
    movement.kind,
    movement.train_id,
    movement.place,
    coalesce(sum(assigned.units), 0) AS units,
    coalesce(sum(active_units), 0) AS active_units,
    coalesce(sum(assigned.units * fleet.cars), 0) AS cars,
    coalesce(sum(active_units * fleet.tonnage_rating), 0) AS tonnage_rating,
    coalesce(sum(active_units * fleet.horsepower), 0) AS horsepower,
    coalesce(sum(active_units * fleet.axles), 0) AS axles,
    coalesce(sum(active_units * fleet.seats), 0) AS seats,
    coalesce(sum(active_units * fleet.seats_first), 0) AS seats_first,
    list_sort(list({ 'type_id': assigned.type_id, 'units': active_units }) FILTER (active_units > 0)) AS consist
FROM staging.movements AS movement
LEFT JOIN staging.assignments AS assigned ON movement.movement_id = assigned.movement_id
LEFT JOIN input.fleet ON assigned.type_id = fleet.type_id
GROUP BY ALL;
