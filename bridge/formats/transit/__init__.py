"""Timetables of rail and bus: GTFS, and MATSim's schedules."""
