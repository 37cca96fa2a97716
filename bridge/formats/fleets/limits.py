"""How many vehicles and sites a file may hold."""

from bridge.formats.table import RowLimit
from bridge.scenario.service_keys import MAX_FLEET

VEHICLES = RowLimit(MAX_FLEET, "vehicles. Use a part of them")
SITES = RowLimit(1_000_000, "sites. Keep those of the study area")
