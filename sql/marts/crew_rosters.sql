-- One row per: activity of a crew
-- Key: crew_id, seq
-- district_id: The crew's district.
-- pool_id: Its pool.
-- crew_id: The crew.
-- seq: Position in its roster, from 1.
-- kind: `train` or `taxi`.
-- train_id: The train worked; null for a taxi ride or a light move.
-- leg_id: The leg worked; null for a taxi ride.
-- origin: Where it starts.
-- destination: Where it ends.
-- starts: Day and time at which it starts; day 0 is the eve of the plan.
-- ends: Day and time at which it ends.
-- start_minute: When it starts.
-- end_minute: When it ends.
-- delay_minutes: How long the train waits for this crew.
-- off_before_minutes: Time since the crew was last released.
-- starts_tour: Whether that time was a full rest.
-- duty_minutes: Duty in this tour by its end.
-- ready_minute: When the crew is rested if the tour ends here.
SELECT
    duty.pool.district_id,
    duty.pool_id,
    duty.crew_id,
    duty.seq,
    duty.kind,
    movement.train_id,
    duty.leg_id,
    duty.origin,
    duty.destination,
    staging.day_and_clock(duty.start_minute) AS starts,
    staging.day_and_clock(duty.end_minute) AS ends,
    duty.start_minute,
    duty.end_minute,
    duty.delay_minutes,
    duty.stay_before.stay_minutes AS off_before_minutes,
    duty.stay_before.is_rest AS starts_tour,
    duty.stay_after.duty_minutes,
    duty.stay_after.ready_minute
FROM staging.crew_duties AS duty
LEFT JOIN plan.crew_legs AS leg ON duty.leg_id = leg.leg_id
LEFT JOIN plan.movements AS movement ON leg.movement_id = movement.movement_id
