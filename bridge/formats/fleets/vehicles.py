"""The vehicles of `fleet.file`, in whichever format, each checked for what its numbers can be."""

from pathlib import Path

from bridge.formats.fleets.matsim import read_matsim_vehicles
from bridge.formats.fleets.rows import Rows
from bridge.formats.fleets.sumo_taxis import read_sumo_taxis
from bridge.formats.fleets.vehicle_table import read_vehicle_table
from bridge.formats.sumo_config import is_sumo_config
from bridge.formats.xml_file import is_xml, root_tag
from bridge.scenario.service_keys import MAX_BATTERY_KWH, MAX_KWH_PER_KM, MAX_SEATS
from bridge.units import DAY_S, clock

_MOST_USUAL_KWH = 1000
_MOST_USUAL_KWH_PER_KM = 3


def read_vehicles(path: Path) -> Rows:
    if not is_xml(path):
        rows = read_vehicle_table(path)
    elif is_sumo_config(path) or root_tag(path) in ("routes", "additional"):
        rows = read_sumo_taxis(path)
    else:
        rows = read_matsim_vehicles(path)
    rows.within("seats", 1, MAX_SEATS, f"Give a whole number from 1 to {MAX_SEATS}.", whole=True)
    rows.within("battery_kwh", 0, MAX_BATTERY_KWH, "Give its size in kWh, such as 60, or 0 for no battery.")
    rows.within("kwh_per_km", 0, MAX_KWH_PER_KM, "Give kWh for one km, such as 0.15.")
    rows.within("charge", 0, 1, "Give a share from 0 to 1, such as 0.8, or write 80%.")
    rows.warn(
        rows.numbers["battery_kwh"] > _MOST_USUAL_KWH,
        f'a battery of over {_MOST_USUAL_KWH:,} kWh is larger than a bus has. If it is in Wh, head it "battery (Wh)".',
    )
    rows.warn(
        rows.numbers["kwh_per_km"] > _MOST_USUAL_KWH_PER_KM,
        f"over {_MOST_USUAL_KWH_PER_KM} kWh a km is more than a bus uses. If it is for 100 km, head it "
        '"consumption (kWh/100 km)".',
    )
    start_s = rows.numbers["start"]
    end_s = rows.numbers["end"]
    rows.refuse(
        end_s <= start_s,
        lambda row: (
            f"the shift ends at {clock(end_s[row])}, which is not after its start at {clock(start_s[row])}. Correct "
            f"it, or for the next day write {clock(end_s[row] + DAY_S)}."
        ),
    )
    return rows
