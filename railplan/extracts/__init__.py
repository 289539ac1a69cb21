"""From a user's files to a valid extract: reading, the timetable formats, and validation."""
