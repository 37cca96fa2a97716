"""What is said of the columns of a trip table that are not used."""

from collections.abc import Collection, Mapping

from bridge.findings import Findings
from bridge.formats.demand.columns import find_roles
from bridge.formats.table.header import Header
from bridge.formats.unused import BOOKING, COUNT, DAY, DEADLINE, looks_like, unused_findings

_MAY_BE_PARTIES = (
    *("persons", "people", "riders", "pax", "party", "party_size", "group_size", "seats"),
    *("num_passengers", "number_of_passengers", "no_of_passengers", "n_passengers"),
)
_ROLES = {DAY: "date", BOOKING: "booked", DEADLINE: "arrive_by"}
_MEANINGS = {DAY: "the day of each trip", BOOKING: "when each ride was booked", DEADLINE: "the latest drop-off"}


def unused_trip_columns(
    file: Header, roles: Mapping[str, str], used: Collection[str], mapping: Mapping[str, str], has_days: bool
) -> Findings:
    """`mapping` is `demand.columns`, where a role that is named or turned off needs no warning."""
    findings = Findings()
    name = file.path.name
    explained = {column for role, column in find_roles(file, {}).items() if role in mapping or role == "trips"}
    if "trips" in roles:
        findings.warnings.append(
            f'Each row of {name} is one trip, whatever stands under "{roles["trips"]}". '
            'If that is right, set demand.columns.trips to "". If not, write it as an OD table.'
        )
    if party := file.find(*_MAY_BE_PARTIES):
        explained.add(column := file.names[file.position(party)])
        if "passengers" not in roles and "passengers" not in mapping:
            findings.warnings.append(
                f'Each trip of {name} is one passenger, whatever stands under "{column}". '
                f'To read it, set demand.columns.passengers to "{column}", and to ignore it, to "".'
            )
    cures = {
        topic: f'If it gives {_MEANINGS[topic]}, name it in demand.columns.{role}. If not, set that to "".'
        for topic, role in _ROLES.items()
        if role not in mapping and roles.get(role) not in used and not (topic == DAY and has_days)
    }
    if not mapping.keys() & {"trips", "passengers"}:
        cures[COUNT] = (
            'Each row is one trip. If it gives the party, name it in demand.columns.passengers. If not, set that to "".'
        )
    unused = [column for column in file.names if column not in used]
    doubtful = [column for column in unused if column not in explained and any(looks_like(column, t) for t in cures)]
    findings.notes += unused_findings(name, "Columns", unused).notes
    findings.warnings += unused_findings(name, "Columns", doubtful, cures).warnings
    return findings
