"""A user's SUMO files, made ready for the run folder: a whole scenario, a route file, or those of `sumo.options`."""
