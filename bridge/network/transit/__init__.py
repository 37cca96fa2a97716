"""Rail and bus on the map: the timetable of a run, the walks to its stops, and the search for journeys."""
