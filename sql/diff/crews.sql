-- Crew legs that were added or removed, or that have another crew or delay.
WITH crewed AS (
    SELECT
        named.movement,
        leg.district_id,
        leg.origin,
        leg.destination,
        leg.departure_minute,
        min(activity.crew_id) FILTER (WHERE leg.plan_id = old_id) AS old_crew,
        min(activity.crew_id) FILTER (WHERE leg.plan_id = new_id) AS new_crew,
        max(activity.delay_minutes) FILTER (WHERE leg.plan_id = old_id) AS old_delay_minutes,
        max(activity.delay_minutes) FILTER (WHERE leg.plan_id = new_id) AS new_delay_minutes
    FROM all_plans.crew_legs AS leg
    JOIN all_plans.crew_activities AS activity ON leg.plan_id = activity.plan_id AND leg.leg_id = activity.leg_id
    JOIN all_plans.movement_consists AS named ON leg.plan_id = named.plan_id AND leg.movement_id = named.movement_id
    WHERE leg.plan_id IN (old_id, new_id)
    GROUP BY named.movement, leg.district_id, leg.origin, leg.destination, leg.departure_minute
)

SELECT *
FROM crewed
WHERE old_crew IS DISTINCT FROM new_crew OR old_delay_minutes <> new_delay_minutes
ORDER BY district_id, departure_minute, movement
