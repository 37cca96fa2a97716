"""The link to SUMO, and the files that SUMO reads and writes."""
