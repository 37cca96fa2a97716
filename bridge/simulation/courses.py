"""The former name of `drive_routes.py`, until all its importers have switched."""

from bridge.simulation.drive_routes import DriveRoutes

Courses = DriveRoutes
