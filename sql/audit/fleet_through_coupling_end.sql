-- Units are taken off or added at the station's coupling_end of the leaving train.
SELECT DISTINCT format('{} has units {} at the {}', place, change, side) AS place
FROM staging.coupled_units
WHERE side <> coupling_end
