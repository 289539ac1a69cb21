-- A crew at home takes its full rest, and any time off that the statute adds, before it goes out again.
SELECT place FROM staging.crew_duties WHERE stay_before.at_home AND NOT stay_before.is_rest
