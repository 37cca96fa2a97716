"""Plan shared autonomous vehicle fleets with HiGHS and drive them through SUMO."""
