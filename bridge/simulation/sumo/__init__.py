"""SUMO as the traffic backend, and the files that SUMO reads and writes."""
