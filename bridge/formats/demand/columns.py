"""Which column of a table plays which role, in our own layout and in those that cities publish."""

from collections.abc import Mapping

from bridge.formats.table.clock_numbers import stated_unit
from bridge.formats.table.header import Header, plain


def _ends(*suffixes: str) -> tuple[list[str], list[str]]:
    starts, ends = (
        ["from", "pickup", "origin", "orig", "start", "o"],
        ["to", "dropoff", "destination", "dest", "end", "d"],
    )
    return [f"{a}_{b}" for a in starts for b in suffixes], [f"{a}_{b}" for a in ends for b in suffixes]


_LON = _ends("lon", "longitude", "lng", "long", "centroid_longitude", "station_longitude", "station_lon")
_LAT = _ends("lat", "latitude", "centroid_latitude", "station_latitude", "station_lat")
_ZONE = _ends("zone", "zone_id", "taz", "taz_id", "location_id", "community_area")
_EDGE = _ends("edge", "edge_id", "link", "link_id")
_NODE = _ends("node", "node_id", "junction")
_X = _ends("x")
_Y = _ends("y")

NAMES: dict[str, list[str]] = {
    "time": [
        *("time", "time_s", "request_time", "tpep_pickup_datetime", "lpep_pickup_datetime", "pickup_datetime"),
        *("trip_pickup_datetime", "trip_start_timestamp", "pickup_time", "departure_time", "depart", "start_time"),
        *("timestamp", "datetime", "pickup_date", "earliest_pickup_time", "rq_time", "started_at", "dep_time"),
        *("start_time_ms", "start_time_local", "start_datetime"),
    ],
    "date": [
        *("date", "pickup_date", "start_date", "trip_date", "request_date", "departure_date", "service_date"),
        *("day", "day_id", "day_number", "day_index", "service_day", "travel_day", "weekday", "day_of_week"),
    ],
    "end_time": [
        *("end_time", "tpep_dropoff_datetime", "lpep_dropoff_datetime", "dropoff_datetime", "trip_dropoff_datetime"),
        *("trip_end_timestamp", "dropoff_time", "ended_at", "stop_time"),
    ],
    "booked": [
        *("booked", "booked_s", "booked_at", "booked_time", "booking_time", "booking_datetime", "time_booked"),
        *("reservation_time", "reserved_at", "submission_time"),
    ],
    "arrive_by": [
        *("arrive_by", "arrive_by_s", "arrive_by_time", "latest_arrival", "latest_arrival_time", "latest_dropoff"),
        *("latest_dropoff_time", "deadline"),
    ],
    "duration_s": ["duration_s", "trip_seconds", "trip_time_in_secs"],
    "request": ["request", "request_id", "ride_id"],
    "passengers": ["passengers", "passenger_count", "number_passenger"],
    "mode": ["mode", "main_mode", "trip_mode", "travel_mode"],
    "from_edge": _EDGE[0],
    "to_edge": _EDGE[1],
    "from_x": _X[0],
    "from_y": _Y[0],
    "to_x": _X[1],
    "to_y": _Y[1],
    "from_lon": _LON[0],
    "from_lat": _LAT[0],
    "to_lon": _LON[1],
    "to_lat": _LAT[1],
    "from_zone": [*_ZONE[0], "PULocationID", "origin", "from", "geo_code1", "h_geocode"],
    "to_zone": [*_ZONE[1], "DOLocationID", "destination", "to", "geo_code2", "w_geocode"],
    "from_node": _NODE[0],
    "to_node": _NODE[1],
    "trips": ["trips", "flow", "volume", "demand", "count", "total"],
    "start": ["start", "start_s", "begin", "start_time"],
    "end": ["end", "end_s", "end_time"],
}
"""The names that are recognised for each role, the best first."""

PLACES = {
    "edges": ("from_edge", "to_edge"),
    "x and y": ("from_x", "from_y", "to_x", "to_y"),
    "longitude and latitude": ("from_lon", "from_lat", "to_lon", "to_lat"),
    "zones": ("from_zone", "to_zone"),
    "nodes": ("from_node", "to_node"),
}
"""The ways to say where a trip goes, the preferred first."""

CHICAGO = "Chicago's taxi or ride-hailing trips"
BIKE_SHARE = "bike-share trips"
FLEETPY = "FleetPy's requests"
MATSIM = "MATSim's trips"
_OWN_NAMES = {
    FLEETPY: {"from_node": ["start"], "to_node": ["end"], "booked": ["rq_time"]},
    MATSIM: {
        "request": ["trip_id"],
        "mode": ["main_mode", "longest_distance_mode"],
        "other_mode": ["longest_distance_mode"],
    },
}
_ZONE_SYSTEMS = {"pulocationid": "New York's taxi zones", "pickupcommunityarea": "Chicago's community areas"}
_LAYOUTS = {
    "tpep_pickup_datetime": "New York TLC yellow taxi trips",
    "trip_pickup_datetime": "New York TLC yellow taxi trips",
    "lpep_pickup_datetime": "New York TLC green taxi trips",
    "hvfhs_license_num": "New York TLC high-volume for-hire trips",
    "dispatching_base_num": "New York TLC for-hire trips",
    "store_and_fwd_flag": "New York TLC taxi trips",
    "trip_start_timestamp": CHICAGO,
    "rq_time": FLEETPY,
    "longest_distance_mode": MATSIM,
    **dict.fromkeys(("rideable_type", "started_at", "start_station_latitude", "bike_id"), BIKE_SHARE),
}


def expected_names(mapping: Mapping[str, str]) -> list[str]:
    return [*mapping.values(), *(name for names in NAMES.values() for name in names)]


def find_roles(header: Header, mapping: Mapping[str, str]) -> dict[str, str]:
    """The column of each role that the table has. `mapping` is the user's word, and "" in it turns a role off."""
    taken = {header.position(column) for column in mapping.values() if column}
    roles = {}
    own = _OWN_NAMES.get(layout_of(header), {})
    for role, names in (NAMES | own).items():
        found = [name for name in names if name in header]
        if not found and role != "trips" and (role != "time" or not header.find(*NAMES["trips"])):
            found = [column for name in names for column in header.spelt(name)]  # "Time (min)" beside trips is a skim
        free = (name for name in found if header.position(name) not in taken)
        if column := mapping[role] if role in mapping else next(free, None):
            roles[role] = header.names[header.position(column)]
    if "duration_s" not in roles and "duration_s" not in mapping:
        timed = (column for name in ("duration", "trip_duration") for column in header.spelt(name))
        if column := next(filter(stated_unit, timed), None):
            roles["duration_s"] = column
    return roles


def zone_system(roles: Mapping[str, str]) -> str | None:
    return _ZONE_SYSTEMS.get(plain(roles.get("from_zone", "")))


def layout_of(header: Header) -> str:
    return next((layout for name, layout in _LAYOUTS.items() if name in header), "trips")
