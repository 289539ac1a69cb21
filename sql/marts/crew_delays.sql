-- One row per: leg that waits for its crew
-- Key: leg_id
-- leg_id: The leg.
-- district_id: Its district.
-- movement_id: Its movement.
-- train_id: Its train; null for a light move.
-- origin: Where it waits.
-- departs: Day and time at which it should leave.
-- departure_minute: When it should leave.
-- delay_minutes: How long it waits.
-- crew_id: The crew that it waits for.
-- legs_at_risk: Later legs of the same run that are planned with less delay.
-- connections_at_risk: Onward movements that its units would miss.
SELECT
    leg.leg_id,
    leg.district_id,
    leg.movement_id,
    movement.train_id,
    leg.origin,
    staging.day_and_clock(leg.departure_minute) AS departs,
    leg.departure_minute,
    activity.delay_minutes,
    activity.crew_id,
    count(*) FILTER (risk.kind = 'leg') AS legs_at_risk,
    count(DISTINCT risk.at_risk_movement_id) FILTER (risk.kind = 'connection') AS connections_at_risk
FROM plan.crew_legs AS leg
JOIN plan.crew_activities AS activity ON leg.leg_id = activity.leg_id
JOIN plan.movements AS movement ON leg.movement_id = movement.movement_id
LEFT JOIN staging.crew_delay_risks AS risk ON leg.leg_id = risk.leg_id
WHERE activity.delay_minutes > 0
GROUP BY ALL
