"""Telling SUMO's classes of vehicle apart in the figures."""

AT_KERB = "kerb"
"""Stands for the class of a fleet's vehicle that is put on the lane only for riders to board it."""
NO_MOTOR_TRAFFIC = frozenset(
    {"pedestrian", "wheelchair", "bicycle", "scooter", "container", "ship", "aircraft", "drone", "cable_car"}
    | {"tram", "subway", "rail", "rail_urban", "rail_electric", "rail_fast", AT_KERB}
)
"""The classes that are no motor vehicles driving on roads."""


def class_of(type_id: str, class_of_type: dict[str, str]) -> str:
    """A vehicle whose type was changed on the way has a copy of it, named `type@vehicle`."""
    return class_of_type.get(type_id) or class_of_type.get(type_id.partition("@")[0], "passenger")
