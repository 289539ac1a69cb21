-- One row per step of a rotation that has a position, with the unit's position on the next step.
CREATE TABLE staging.placed_legs AS
SELECT leg.movement_id, next_movement_id, leg.type_id, stays_on, here.position, onward.position AS next_position
FROM staging.legs AS leg
JOIN plan.positions AS here ON leg.rotation_id = here.rotation_id AND leg.seq = here.seq
JOIN plan.positions AS onward ON leg.rotation_id = onward.rotation_id AND leg.next_seq = onward.seq;
