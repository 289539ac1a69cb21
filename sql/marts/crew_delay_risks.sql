-- One row per: delayed leg and departure that it puts at risk, if the train makes up no time
-- Key: leg_id, kind, at_risk_movement_id, station_id, departure_minute
-- leg_id: The delayed leg.
-- kind: `leg` for a later leg of the same run, `connection` for the next movement of its units.
-- at_risk_movement_id: The movement at risk.
-- at_risk_train_id: Its train; null for a light move.
-- at_risk_leg_id: The leg at risk; null for a connection.
-- station_id: Where it leaves.
-- departure_minute: When it should leave.
-- short_by_minutes: How much later than planned it could leave.
SELECT
    risk.leg_id,
    risk.kind,
    risk.at_risk_movement_id,
    movement.train_id AS at_risk_train_id,
    risk.at_risk_leg_id,
    risk.station_id,
    risk.departure_minute,
    max(risk.short_by_minutes) AS short_by_minutes
FROM staging.crew_delay_risks AS risk
JOIN plan.movements AS movement ON risk.at_risk_movement_id = movement.movement_id
GROUP BY ALL
