-- All clock arithmetic. Minute 0 is 00:00 on day 1 of the cycle.

-- SQL's own remainder is negative for a minute before the cycle's start.
CREATE MACRO staging.modulo(amount, period) AS (amount % period + period) % period;

-- A daily span includes its start, excludes its end and may cross midnight. Equal ends mean all day.
CREATE MACRO staging.in_daily_span(at_minute, from_time, to_time) AS
    staging.modulo(at_minute - from_time, 1440) <= staging.modulo(to_time - from_time - 1, 1440);

CREATE MACRO staging.on_nearest_day(time_of_day, near_minute) AS
    near_minute + staging.modulo(time_of_day - near_minute + 720, 1440) - 720;

CREATE MACRO staging.day_of(at_minute) AS (at_minute - staging.modulo(at_minute, 1440)) // 1440 + 1;

CREATE MACRO staging.clock(at_minute) AS
    printf('%02d:%02d', staging.modulo(at_minute, 1440) // 60, staging.modulo(at_minute, 60));

CREATE MACRO staging.day_and_clock(at_minute) AS
    format('day {} {}', staging.day_of(at_minute), staging.clock(at_minute));
