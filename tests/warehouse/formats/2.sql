-- Format 2, written by tests/warehouse/regenerate.py.
CREATE SCHEMA all_plans;
CREATE SCHEMA all_inputs;
CREATE SCHEMA latest;
CREATE SCHEMA latest_inputs;
CREATE TABLE main.versions ("plan_id" BIGINT, "scenario" VARCHAR, "is_current" BOOLEAN, "parent_id" BIGINT, "published_at" TIMESTAMP, "code_version" VARCHAR, "source" VARCHAR, "seconds" DOUBLE, "content_key" VARCHAR, "fleet_key" VARCHAR, "crew_key" VARCHAR);
CREATE TABLE main.failed_runs ("failed_at" TIMESTAMP, "scenario" VARCHAR, "stage" VARCHAR, "exit_status" BIGINT, "message" VARCHAR, "source" VARCHAR);
CREATE TABLE main.sweep_points ("study" VARCHAR, "seq" BIGINT, "scenario" VARCHAR, "point" VARCHAR, "parameters" VARCHAR[], "parameter_values" VARCHAR[], "plan_id" BIGINT, "failure" VARCHAR);
CREATE TABLE main.file_format ("format_version" BIGINT, "layout_hash" VARCHAR, "last_plan_id" BIGINT);
CREATE TABLE all_inputs.stations ("plan_id" BIGINT, "station_id" VARCHAR, "name" VARCHAR, "latitude" DOUBLE, "longitude" DOUBLE, "min_connection_minutes" BIGINT, "fuel" BOOLEAN, "service" BOOLEAN, "fuel_minutes" BIGINT, "service_minutes" BIGINT, "fuel_price" DOUBLE, "service_cost" DOUBLE, "preferred_types" VARCHAR, "less_preferred_types" VARCHAR, "prohibited_types" VARCHAR, "can_split" BOOLEAN, "coupling_end" VARCHAR, "foreign_railroad" VARCHAR, "source_row" BIGINT);
CREATE TABLE all_inputs.trains ("plan_id" BIGINT, "train_id" VARCHAR, "origin" VARCHAR, "destination" VARCHAR, "departure" BIGINT, "duration_minutes" BIGINT, "days" BIGINT[], "distance" DOUBLE, "tonnage" DOUBLE, "hp_per_ton" DOUBLE, "grade_factor" DOUBLE, "min_units" BIGINT, "max_units" BIGINT, "max_cars" BIGINT, "passengers" DOUBLE, "passengers_first" DOUBLE, "allowed_types" VARCHAR, "preferred_types" VARCHAR, "less_preferred_types" VARCHAR, "prohibited_types" VARCHAR, "cab_signal" BOOLEAN, "earlier_minutes" BIGINT, "later_minutes" BIGINT, "earliest_arrival" BIGINT, "latest_arrival" BIGINT, "coupling_minutes" BIGINT, "uncoupling_minutes" BIGINT, "route_id" VARCHAR, "route_name" VARCHAR, "headsign" VARCHAR, "source_row" BIGINT);
CREATE TABLE all_inputs.train_stops ("plan_id" BIGINT, "train_id" VARCHAR, "station_id" VARCHAR, "arrival_offset_minutes" BIGINT, "departure_offset_minutes" BIGINT, "source_row" BIGINT);
CREATE TABLE all_inputs.running_times ("plan_id" BIGINT, "train_id" VARCHAR, "from_time" BIGINT, "to_time" BIGINT, "duration_minutes" BIGINT, "source_row" BIGINT);
CREATE TABLE all_inputs.transfers ("plan_id" BIGINT, "from_train" VARCHAR, "to_train" VARCHAR, "min_minutes" BIGINT, "max_minutes" BIGINT, "penalty" DOUBLE, "source_row" BIGINT);
CREATE TABLE all_inputs.continuations ("plan_id" BIGINT, "from_train" VARCHAR, "to_train" VARCHAR, "reverses" BOOLEAN, "min_stop_minutes" BIGINT, "source_row" BIGINT);
CREATE TABLE all_inputs.station_capacity ("plan_id" BIGINT, "station_id" VARCHAR, "max_units" BIGINT, "from_time" BIGINT, "to_time" BIGINT, "max_cars" BIGINT, "max_length_metres" DOUBLE, "types" VARCHAR, "source_row" BIGINT);
CREATE TABLE all_inputs.fleet ("plan_id" BIGINT, "type_id" VARCHAR, "count" BIGINT, "horsepower" DOUBLE, "tonnage_rating" DOUBLE, "axles" BIGINT, "cars" BIGINT, "seats" DOUBLE, "seats_first" DOUBLE, "cab_signal" BOOLEAN, "ownership_cost_per_week" DOUBLE, "active_cost_per_hour" DOUBLE, "deadhead_cost_per_hour" DOUBLE, "cost_per_distance" DOUBLE, "fuel_range" DOUBLE, "service_range" DOUBLE, "fuel_per_distance" DOUBLE, "length_metres" DOUBLE, "home_depots" VARCHAR, "source_row" BIGINT);
CREATE TABLE all_inputs.consists ("plan_id" BIGINT, "consist_id" VARCHAR, "type_id" VARCHAR, "units" BIGINT, "source_row" BIGINT);
CREATE TABLE all_inputs.light_moves ("plan_id" BIGINT, "origin" VARCHAR, "destination" VARCHAR, "duration_minutes" BIGINT, "departure" BIGINT, "days" BIGINT[], "distance" DOUBLE, "fixed_cost" DOUBLE, "cost_per_unit" DOUBLE, "max_units" BIGINT, "allowed_types" VARCHAR, "source_row" BIGINT);
CREATE TABLE all_inputs.current_plan ("plan_id" BIGINT, "train_id" VARCHAR, "days" BIGINT[], "type_id" VARCHAR, "active_units" BIGINT, "source_row" BIGINT);
CREATE TABLE all_inputs.crew_districts ("plan_id" BIGINT, "district_id" VARCHAR, "station_a" VARCHAR, "station_b" VARCHAR, "taxi_minutes" BIGINT, "source_row" BIGINT);
CREATE TABLE all_inputs.crew_pools ("plan_id" BIGINT, "pool_id" VARCHAR, "district_id" VARCHAR, "home_station" VARCHAR, "fifo" BOOLEAN, "wage_per_hour" DOUBLE, "deadhead_cost_per_hour" DOUBLE, "detention_cost_per_hour" DOUBLE, "detention_after_minutes" BIGINT, "max_duty_minutes" BIGINT, "home_rest_minutes" BIGINT, "home_rest_after_long_duty_minutes" BIGINT, "long_duty_minutes" BIGINT, "away_rest_minutes" BIGINT, "guarantee_per_month" DOUBLE, "source_row" BIGINT);
CREATE TABLE all_inputs.crews ("plan_id" BIGINT, "crew_id" VARCHAR, "pool_id" VARCHAR, "station_id" VARCHAR, "released_minute" BIGINT, "last_duty_minutes" BIGINT, "consecutive_days" BIGINT, "month_duty_minutes" BIGINT, "source_row" BIGINT);
CREATE TABLE all_inputs.train_pools ("plan_id" BIGINT, "train_id" VARCHAR, "pool_id" VARCHAR, "source_row" BIGINT);
CREATE TABLE all_inputs.settings ("plan_id" BIGINT, "setting" VARCHAR, "value" VARCHAR);
CREATE TABLE all_inputs.contents ("plan_id" BIGINT, "table_name" VARCHAR, "row_count" BIGINT, "content_hash" VARCHAR);
CREATE TABLE all_plans.summary ("plan_id" BIGINT, "units" BIGINT, "fleet_cost" DOUBLE, "fuel_service_cost" DOUBLE, "crew_cost" DOUBLE, "lower_bound" DOUBLE, "gap" DOUBLE, "unit_distance" DOUBLE, "consistency" DOUBLE, "connection_consistency" DOUBLE, "changed_share" DOUBLE, "shift_minutes" BIGINT, "units_saved" BIGINT, "missed_transfers" BIGINT, "range_violations" BIGINT, "crew_lower_bound" DOUBLE, "crew_guarantee_cost" DOUBLE, "bound_assumes" VARCHAR, "composition_changes" BIGINT, "change_cost" DOUBLE, "shortage_cost" DOUBLE);
CREATE TABLE all_plans.stages ("plan_id" BIGINT, "seq" BIGINT, "stage" VARCHAR, "seconds" DOUBLE, "status" VARCHAR, "objective" DOUBLE, "lower_bound" DOUBLE, "detail" VARCHAR);
CREATE TABLE all_plans.warnings ("plan_id" BIGINT, "seq" BIGINT, "stage" VARCHAR, "message" VARCHAR);
CREATE TABLE all_plans.convergence ("plan_id" BIGINT, "seq" BIGINT, "stage" VARCHAR, "phase" VARCHAR, "seconds" DOUBLE, "objective" DOUBLE, "lower_bound" DOUBLE);
CREATE TABLE all_plans.movements ("plan_id" BIGINT, "movement_id" BIGINT, "kind" VARCHAR, "train_id" VARCHAR, "day" BIGINT, "origin" VARCHAR, "destination" VARCHAR, "departure_minute" BIGINT, "arrival_minute" BIGINT, "shift_minutes" BIGINT, "distance" DOUBLE, "light_move_row" BIGINT, "departure_at" TIMESTAMP, "arrival_at" TIMESTAMP);
CREATE TABLE all_plans.assignments ("plan_id" BIGINT, "movement_id" BIGINT, "type_id" VARCHAR, "active_units" BIGINT, "deadhead_units" BIGINT);
CREATE TABLE all_plans.rotations ("plan_id" BIGINT, "rotation_id" BIGINT, "type_id" VARCHAR, "units" BIGINT, "consist_rotation_id" BIGINT);
CREATE TABLE all_plans.rotation_legs ("plan_id" BIGINT, "rotation_id" BIGINT, "seq" BIGINT, "movement_id" BIGINT, "departure_minute" BIGINT, "active" BOOLEAN, "fuel" BOOLEAN, "service" BOOLEAN, "departure_at" TIMESTAMP);
CREATE TABLE all_plans.positions ("plan_id" BIGINT, "movement_id" BIGINT, "position" BIGINT, "type_id" VARCHAR, "rotation_id" BIGINT, "seq" BIGINT);
CREATE TABLE all_plans.trade_off ("plan_id" BIGINT, "units" BIGINT, "unit_distance" DOUBLE, "fleet_cost" DOUBLE);
CREATE TABLE all_plans.crew_legs ("plan_id" BIGINT, "leg_id" BIGINT, "movement_id" BIGINT, "district_id" VARCHAR, "origin" VARCHAR, "destination" VARCHAR, "departure_minute" BIGINT, "arrival_minute" BIGINT, "departure_at" TIMESTAMP, "arrival_at" TIMESTAMP);
CREATE TABLE all_plans.crew_activities ("plan_id" BIGINT, "crew_id" VARCHAR, "seq" BIGINT, "kind" VARCHAR, "leg_id" BIGINT, "origin" VARCHAR, "destination" VARCHAR, "start_minute" BIGINT, "end_minute" BIGINT, "delay_minutes" BIGINT, "start_at" TIMESTAMP, "end_at" TIMESTAMP);
CREATE TABLE all_plans.crew_starts ("plan_id" BIGINT, "crew_id" VARCHAR, "pool_id" VARCHAR, "station_id" VARCHAR, "released_minute" BIGINT, "last_duty_minutes" BIGINT, "consecutive_days" BIGINT, "month_duty_minutes" BIGINT, "released_at" TIMESTAMP);
CREATE TABLE all_plans.crew_solutions ("plan_id" BIGINT, "district_id" VARCHAR, "crew_cost" DOUBLE, "lower_bound" DOUBLE, "cut_short" BOOLEAN, "reused" BOOLEAN, "content_hash" VARCHAR);
CREATE TABLE all_plans.connections ("plan_id" BIGINT, "station_id" VARCHAR, "from_movement_id" BIGINT, "to_movement_id" BIGINT, "stay_minutes" BIGINT, "type_id" VARCHAR, "units" BIGINT, "active_units" BIGINT);
CREATE TABLE all_plans.crew_cost_by_district ("plan_id" BIGINT, "district_id" VARCHAR, "crews" BIGINT, "legs" BIGINT, "wage_cost" DOUBLE, "taxi_cost" DOUBLE, "detention_cost" DOUBLE, "delay_cost" DOUBLE, "crew_cost" DOUBLE, "lower_bound" DOUBLE, "guarantee_cost" DOUBLE);
CREATE TABLE all_plans.crew_delay_risks ("plan_id" BIGINT, "leg_id" BIGINT, "kind" VARCHAR, "at_risk_movement_id" BIGINT, "at_risk_train_id" VARCHAR, "at_risk_leg_id" BIGINT, "station_id" VARCHAR, "departure_minute" BIGINT, "short_by_minutes" BIGINT, "departure_at" TIMESTAMP);
CREATE TABLE all_plans.crew_delays ("plan_id" BIGINT, "leg_id" BIGINT, "district_id" VARCHAR, "movement_id" BIGINT, "train_id" VARCHAR, "origin" VARCHAR, "departs" VARCHAR, "departure_minute" BIGINT, "delay_minutes" BIGINT, "crew_id" VARCHAR, "legs_at_risk" BIGINT, "connections_at_risk" BIGINT, "departure_at" TIMESTAMP);
CREATE TABLE all_plans.crew_pool_figures ("plan_id" BIGINT, "district_id" VARCHAR, "pool_id" VARCHAR, "crews" BIGINT, "crews_used" BIGINT, "legs" BIGINT, "train_hours" DOUBLE, "mean_home_rest_hours" DOUBLE, "mean_away_rest_hours" DOUBLE, "quick_turns" BIGINT, "detention_hours" DOUBLE, "taxi_rides" BIGINT, "delayed_legs" BIGINT, "delay_hours" DOUBLE, "crew_cost" DOUBLE, "guarantee_cost" DOUBLE);
CREATE TABLE all_plans.crew_rosters ("plan_id" BIGINT, "district_id" VARCHAR, "pool_id" VARCHAR, "crew_id" VARCHAR, "seq" BIGINT, "kind" VARCHAR, "train_id" VARCHAR, "leg_id" BIGINT, "origin" VARCHAR, "destination" VARCHAR, "starts" VARCHAR, "ends" VARCHAR, "start_minute" BIGINT, "end_minute" BIGINT, "delay_minutes" BIGINT, "off_before_minutes" BIGINT, "starts_tour" BOOLEAN, "duty_minutes" BIGINT, "ready_minute" BIGINT, "start_at" TIMESTAMP, "end_at" TIMESTAMP, "ready_at" TIMESTAMP);
CREATE TABLE all_plans.depot_use ("plan_id" BIGINT, "capacity_row" BIGINT, "station_id" VARCHAR, "types" VARCHAR, "from_time" VARCHAR, "to_time" VARCHAR, "max_units" BIGINT, "peak_units" BIGINT, "max_cars" BIGINT, "peak_cars" BIGINT, "max_length_metres" DOUBLE, "peak_length_metres" DOUBLE, "peak_share" DOUBLE, "peak_minute" BIGINT, "peak_at" TIMESTAMP);
CREATE TABLE all_plans.distance_by_lane ("plan_id" BIGINT, "origin" VARCHAR, "destination" VARCHAR, "type_id" VARCHAR, "active_units" BIGINT, "deadhead_units" BIGINT, "light_units" BIGINT, "active_distance" DOUBLE, "deadhead_distance" DOUBLE, "light_distance" DOUBLE);
CREATE TABLE all_plans.fleet_cost_by_kind ("plan_id" BIGINT, "kind" VARCHAR, "figure" VARCHAR, "cost" DOUBLE);
CREATE TABLE all_plans.fleet_use ("plan_id" BIGINT, "type_id" VARCHAR, "units" BIGINT, "fleet_count" BIGINT, "active_hours" DOUBLE, "deadhead_hours" DOUBLE, "light_hours" DOUBLE, "standing_hours" DOUBLE, "active_share" DOUBLE, "unit_distance" DOUBLE);
CREATE TABLE all_plans.fuel_service_load ("plan_id" BIGINT, "station_id" VARCHAR, "day" BIGINT, "fuel_stops" BIGINT, "fuel_bought" DOUBLE, "fuel_cost" DOUBLE, "services" BIGINT, "service_cost" DOUBLE);
CREATE TABLE all_plans.movement_consists ("plan_id" BIGINT, "movement_id" BIGINT, "movement" VARCHAR, "train_id" VARCHAR, "day" BIGINT, "active_consist" VARCHAR, "idle_units" VARCHAR);
CREATE TABLE all_plans.overnight_stabling ("plan_id" BIGINT, "station_id" VARCHAR, "day" BIGINT, "type_id" VARCHAR, "units" BIGINT);
CREATE TABLE all_plans.shortages ("plan_id" BIGINT, "movement_id" BIGINT, "train_id" VARCHAR, "day" BIGINT, "origin" VARCHAR, "destination" VARCHAR, "departure_minute" BIGINT, "distance" DOUBLE, "passengers" DOUBLE, "seats" DOUBLE, "standing" DOUBLE, "passengers_first" DOUBLE, "seats_first" DOUBLE, "standing_first" DOUBLE, "cost" DOUBLE, "departure_at" TIMESTAMP);
CREATE TABLE all_plans.station_inventory ("plan_id" BIGINT, "station_id" VARCHAR, "type_id" VARCHAR, "from_minute" BIGINT, "to_minute" BIGINT, "units" BIGINT, "from_at" TIMESTAMP, "to_at" TIMESTAMP);
CREATE TABLE all_plans.station_occupancy ("plan_id" BIGINT, "station_id" VARCHAR, "day" BIGINT, "from_minute" BIGINT, "to_minute" BIGINT, "units" BIGINT, "capacity" BIGINT, "from_at" TIMESTAMP, "to_at" TIMESTAMP);
CREATE TABLE all_plans.through_stops ("plan_id" BIGINT, "from_train" VARCHAR, "to_train" VARCHAR, "day" BIGINT, "station_id" VARCHAR, "from_movement_id" BIGINT, "to_movement_id" BIGINT, "arrival_minute" BIGINT, "stop_minutes" BIGINT, "staying_units" BIGINT, "dropped_units" BIGINT, "added_units" BIGINT, "reverses" BOOLEAN, "formation_before" VARCHAR, "formation_after" VARCHAR, "dropped_positions" VARCHAR, "added_positions" VARCHAR, "arrival_at" TIMESTAMP);
CREATE TABLE all_plans.train_connections ("plan_id" BIGINT, "to_train" VARCHAR, "from_train" VARCHAR, "from_station" VARCHAR, "station_id" VARCHAR, "runs" BIGINT, "days" BIGINT[], "share_of_runs" DOUBLE, "shortest_stay_minutes" BIGINT);
CREATE TABLE all_plans.train_shifts ("plan_id" BIGINT, "train_id" VARCHAR, "shift_minutes" BIGINT, "origin" VARCHAR, "destination" VARCHAR, "timetabled_departure" VARCHAR, "planned_departure" VARCHAR, "runs" BIGINT, "days" BIGINT[]);
CREATE TABLE all_plans.transfer_waits ("plan_id" BIGINT, "from_train" VARCHAR, "to_train" VARCHAR, "day" BIGINT, "station_id" VARCHAR, "arrival_minute" BIGINT, "wait_minutes" BIGINT, "max_minutes" BIGINT, "missed" BOOLEAN, "penalty" DOUBLE, "arrival_at" TIMESTAMP);
INSERT INTO file_format (format_version, last_plan_id) VALUES (2, 1);
INSERT INTO versions (plan_id, scenario, is_current) VALUES (1, 'base', true);
INSERT INTO all_plans.summary (plan_id, units) VALUES (1, 0);
INSERT INTO all_inputs.settings VALUES
(1, 'cycle_days', '7'),
(1, 'distance_unit', '"mi"'),
(1, 'start_date', 'null'),
(1, 'seed', '0'),
(1, 'assignment.objective', '"cost"'),
(1, 'assignment.method', '"auto"'),
(1, 'assignment.solver', '"highs"'),
(1, 'assignment.constraints', 'null'),
(1, 'assignment.max_memory_mb', '8000'),
(1, 'assignment.disaggregation', '"consists"'),
(1, 'assignment.split_consists', 'false'),
(1, 'assignment.min_consistency', '0.95'),
(1, 'assignment.max_units', '12'),
(1, 'assignment.max_active_axles', '24'),
(1, 'assignment.max_consist_types', 'null'),
(1, 'assignment.max_light_distance', 'null'),
(1, 'assignment.single_unit_penalty', '0.0'),
(1, 'assignment.less_preferred_penalty', '0.0'),
(1, 'assignment.change_penalty', 'null'),
(1, 'assignment.listed_formations', 'false'),
(1, 'assignment.change_cost', '0.0'),
(1, 'assignment.shortage_cost_per_seat_distance', 'null'),
(1, 'assignment.night_hour', '3'),
(1, 'assignment.target_gap', '0.0001'),
(1, 'assignment.trade_off', 'false'),
(1, 'routing.split_consists', 'null'),
(1, 'routing.fuel_range', 'null'),
(1, 'routing.service_range', 'null'),
(1, 'retiming.window_minutes', '0'),
(1, 'retiming.same_every_day', 'true'),
(1, 'crew.horizon_days', 'null'),
(1, 'crew.duty_before_minutes', '60'),
(1, 'crew.duty_after_minutes', '30'),
(1, 'crew.delay_cost_per_hour', '1000.0'),
(1, 'crew.rules', '"us-hours-of-service"'),
(1, 'crew.method', '"auto"'),
(1, 'crew.max_delay_minutes', 'null'),
(1, 'crew.snapshot_minute', 'null'),
(1, 'crew.skip_trains_outside_districts', 'false'),
(1, 'reading.encoding', 'null'),
(1, 'reading.decimal_mark', 'null'),
(1, 'reading.date_order', 'null'),
(1, 'reading.time_zone', 'null'),
(1, 'reading.tables', '{}'),
(1, 'reading.columns', '{}'),
(1, 'reading.ignore', '[]'),
(1, 'operations.workers', 'null');
