-- One row per district and direction of a taxi link between two of its terminals.
CREATE TABLE staging.crew_taxi_links AS
SELECT district_id, origin, destination, arg_max(taxi_minutes, source_row) AS taxi_minutes, max(source_row) AS last_row
FROM (
    SELECT *, station_a AS origin, station_b AS destination FROM input.crew_districts
    UNION ALL
    SELECT *, station_b AS origin, station_a AS destination FROM input.crew_districts
)
GROUP BY ALL;

-- One row per pool and terminal of its district, with the quickest ride home from there.
CREATE TABLE staging.crew_rides_home AS
WITH RECURSIVE rides (pool_id, station_id, district_id, minutes) USING KEY (pool_id, station_id) AS (
    SELECT pool_id, home_station, district_id, 0::BIGINT FROM input.crew_pools
    UNION ALL
    SELECT ride.pool_id, link.destination, ride.district_id, min(ride.minutes + link.taxi_minutes)
    FROM rides AS ride
    JOIN staging.crew_taxi_links AS link ON ride.district_id = link.district_id AND ride.station_id = link.origin
    LEFT JOIN recurring.rides AS known ON ride.pool_id = known.pool_id AND link.destination = known.station_id
    WHERE known.minutes IS NULL OR ride.minutes + link.taxi_minutes < known.minutes
    GROUP BY ride.pool_id, link.destination, ride.district_id
)

SELECT pool_id, station_id, minutes FROM rides;
