"""What is refused and what is said about the microscopic model, the fleet's SUMO type, and stops on the lane."""

import difflib
import functools
import importlib.metadata
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from bridge.cache import cached_value
from bridge.errors import BridgeError, InputError
from bridge.findings import Findings
from bridge.network.graph import Network
from bridge.scenario.schema import Scenario
from bridge.simulation.sumo.files import write_xml
from bridge.simulation.sumo.fleet_types import as_attributes, type_attributes
from bridge.simulation.sumo.options import is_microscopic
from bridge.sumo_programs import run_program, sumo_home

_NOT_THE_USERS = {
    "id": "the run names its types",
    "refId": "the fleet's types are loaded before any other",
    "vClass": "set fleet.vehicle_class",
    "personCapacity": "set fleet.seats",
    "boardingDuration": "set service.boarding_s",
    "scale": "it would copy or drop the fleet's drives",
    "probability": "the fleet has one type",
}
_IN_MESO_TOO = {"length", "minGap", "tau", "maxSpeed", "desiredMaxSpeed", "speedFactor", "speedDev", "timeToTeleport"}
_IN_MESO_TOO |= {"emissionClass", "mass", "color", "guiShape", "imgFile", "osgFile", "width", "height"}
_ONE_ROAD = (
    '<net version="1.20"><edge id="e" from="a" to="b"><lane id="e_0" index="0" speed="9" length="9" shape="0,0 9,0"/>'
    '</edge><junction id="a" type="dead_end" x="0" y="0" incLanes="" intLanes=""/>'
    '<junction id="b" type="dead_end" x="9" y="0" incLanes="e_0" intLanes=""/></net>'
)
_XSD = "{http://www.w3.org/2001/XMLSchema}"


def check_street_keys(scenario: Scenario) -> None:
    """It needs no file of the scenario's."""
    if scenario.service.kerb == "lane" and not is_microscopic(scenario):
        raise InputError(
            'service.kerb = "lane" needs sumo.model = "micro". In the mesoscopic model nobody overtakes a vehicle that '
            "stands, even on a road of several lanes, and SUMO does not say when a stop begins."
        )
    for name in scenario.fleet.vtype:
        if name in _NOT_THE_USERS:
            raise InputError(f"fleet.vtype cannot hold {name}: {_NOT_THE_USERS[name]}. Take it out.")
        if name not in _vtype_attributes():
            like = difflib.get_close_matches(name, _vtype_attributes(), 1)
            cure = f"Did you mean {like[0]}?" if like else "See SUMO's manual, under Vehicle Types."
            raise InputError(f'fleet.vtype: SUMO\'s vType has no attribute "{name[:60]}". {cure}')
    if scenario.fleet.vtype:
        given = type_attributes(scenario)
        key = given, importlib.metadata.version("eclipse-sumo")
        cached_value("vtype-trial", key, lambda: _try_in_sumo(given), ("preparation/street_checks.py",))


def street_findings(scenario: Scenario, network: Network) -> Findings:
    findings = Findings()
    if scenario.sumo.model == "none":
        return findings
    if not is_microscopic(scenario):
        if ignored := [name for name in scenario.fleet.vtype if name not in _IN_MESO_TOO]:
            findings.warnings.append(
                f"The mesoscopic model has no car following and no lane changes, so it does not drive by these of "
                f'fleet.vtype: {", ".join(ignored)}. Set sumo.model = "micro".'
            )
        return findings
    findings.notes.append("SUMO runs its microscopic model.")
    if scenario.traffic.platoon > 1:
        findings.warnings.append(
            "In the microscopic model a platoon is one long vehicle, which turns and changes lanes as no cars do. "
            "Set traffic.platoon = 1."
        )
    if any(file.name == "headways.add.xml" for file in network.sumo_additional):
        findings.warnings.append(
            "The network's stated capacities hold only in the mesoscopic model. In micro, lanes and junctions set "
            "them. Set network.capacities = false on both runs to compare the models."
        )
    if scenario.service.kerb == "lane" and not scenario.service.boarding_s:
        findings.warnings.append(
            'With service.kerb = "lane" and service.boarding_s = 0, a vehicle stops for only a second. Set boarding_s.'
        )
    return findings


@functools.cache
def _vtype_attributes() -> list[str]:
    """SUMO passes over an attribute that it does not know, so the names are taken from its schema."""
    schema = ElementTree.parse(sumo_home() / "data" / "xsd" / "types" / "route.xsd")
    types = [own for own in schema.iter(f"{_XSD}complexType") if own.get("name") in ("vTypeType", "vTypeBaseType")]
    return [attribute.get("name", "") for own in types for attribute in own.iter(f"{_XSD}attribute")]


def _try_in_sumo(given: dict[str, str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "road.net.xml").write_text(_ONE_ROAD, encoding="utf-8")
        types = write_xml(folder / "type.add.xml", "additional", [f'<vType id="fleet" {as_attributes(given)}/>'])
        try:
            run_program("sumo", ["-n", "road.net.xml", "-a", types, "--end", "0", "--xml-validation", "never"], folder)
        except BridgeError as error:
            if "system library" in str(error):
                raise
            raise InputError(f"fleet.vtype: {error} Correct the value.") from error
