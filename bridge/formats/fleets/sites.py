"""The charging sites of `charging.file`, in whichever format, each checked for what its numbers can be."""

from pathlib import Path

from bridge.errors import InputError
from bridge.formats.fleets.matsim import read_matsim_chargers
from bridge.formats.fleets.rows import Rows
from bridge.formats.fleets.site_table import read_site_table
from bridge.formats.fleets.sumo_stations import read_sumo_stations
from bridge.formats.xml_file import is_xml, root_tag
from bridge.scenario.charging_keys import MAX_KW, MAX_PLUGS

_MOST_USUAL_KW = 1500


def read_sites(path: Path) -> Rows:
    if not is_xml(path):
        return _checked(read_site_table(path))
    if root_tag(path) == "chargers":
        return _checked(read_matsim_chargers(path))
    if rows := scenario_sites(path):
        return rows
    raise InputError(
        f"{path.name} is XML that starts with <{root_tag(path)}>, and has no charger. Set charging.file to a table, "
        "to MATSim's <chargers>, or to a SUMO file with a <chargingStation> at which vehicles stand to charge."
    )


def scenario_sites(path: Path) -> Rows | None:
    """The charging stations of a SUMO file or a whole scenario, if it has any."""
    rows = read_sumo_stations(path)
    return _checked(rows) if rows else None


def _checked(rows: Rows) -> Rows:
    rows.within("plugs", 1, MAX_PLUGS, "Give a whole number from 1, or remove the site.", whole=True)
    rows.within("kw", 1e-3, MAX_KW, "Give one plug's power in kW, such as 50.")
    rows.warn(
        rows.numbers["kw"] > _MOST_USUAL_KW,
        f'over {_MOST_USUAL_KW:,} kW is more than a plug gives. If it is in watts, head it "power (W)".',
    )
    return rows
