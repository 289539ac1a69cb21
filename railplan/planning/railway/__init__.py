"""The data that the stages share: time, stations, trains, consists, movements and schedules."""
