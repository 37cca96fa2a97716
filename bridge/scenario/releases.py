"""What keeps the meaning of a scenario that another version saved."""

import re
from collections.abc import Mapping
from typing import Any

from bridge.version import __version__

ADDED_KEYS: dict[str, dict[str, Any]] = {
    "0.1.0": {"service.any_side": False, "traffic.predict": False},  # in the second release of that number
    "0.2.0": {"traffic.signal_delay": False, "traffic.routes": "static"},
}
"""By the version that added a key, the value that keeps the behaviour from before it, where its default does not."""

_VERSION = re.compile(r"\d{1,9}(\.\d{1,9})+")
_UNSIGNED_VERSION = "0.1.0"
"""Its two releases wrote no `written_by`. Their saved scenarios are known by spelling out the keys of their day."""
_KEYS_OF_FIRST_RELEASE = """
    description seed time.days time.warm_up_s time.clear_s network.capacities network.find_centroids zones.method
    zones.count zones.cell_m zones.seed demand.passengers demand.resample demand.max_snap_m fleet.seats fleet.start
    service.stops service.max_wait_s service.max_detour service.boarding_s dispatch.policy dispatch.period_s
    dispatch.batch.reward dispatch.batch.lock_s dispatch.joint.horizon_s dispatch.joint.discount dispatch.joint.buffer
    dispatch.insertion.rider_weight reposition.policy reposition.period_s reposition.min_supply.horizon_s
    reposition.min_supply.shrink reposition.coverage.horizon_s reposition.coverage.requests_per_vehicle
    reposition.coverage.touring_share reposition.coverage.cover_weight reposition.coverage.move_weight
    reposition.coverage.approach_weight reposition.coverage.gap reposition.mid.horizon_s reposition.mid.discount
    reposition.mid.buffer_share forecast.days forecast.period_s plan.method plan.step_s plan.fleet_by plan.seed
    plan.days plan.trial_days plan.fares economics.unit economics.fare economics.base_fare economics.drive_cost
    economics.empty_cost economics.elasticity traffic.background traffic.calibrate sumo.options sumo.model
    sumo.segment_m output.report output.gis
"""
_KEYS_OF_SECOND_RELEASE = """
    demand.booked_share demand.booked_lead_s choice.model choice.constant choice.minute choice.wait_weight
    choice.value_of_time choice.car_cost_per_km fleet.vehicle_class fleet.kwh_per_km fleet.standing_kw
    fleet.start_charge service.any_side dispatch.trips.rider_weight dispatch.trips.vehicles_per_request
    dispatch.trips.groups_per_vehicle dispatch.trips.exact_stops charging.price charging.curve charging.reserve
    charging.enough charging.policy charging.period_s charging.threshold.below charging.threshold.to
    charging.planned.horizon_s forecast.error economics.pooled_discount traffic.platoon traffic.fallback
    traffic.baseline traffic.certainty
"""
_LEAST_SHARE_HELD = 0.9
"""A user may have deleted a few lines since."""


def as_it_was_meant(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A file's settings, with the keys that came after the version that saved it.

    `written_by` is in them only if that is another version.
    """
    if "written_by" in settings:
        written_by = settings["written_by"]
        knows_keys_of = _numbers(written_by)
    elif _holds(settings, _KEYS_OF_FIRST_RELEASE):
        written_by = _UNSIGNED_VERSION
        knows_keys_of = _numbers(written_by) if _holds(settings, _KEYS_OF_SECOND_RELEASE) else ()
    else:
        return dict(settings)
    meant = dict(settings)
    for version, values in ADDED_KEYS.items():
        if _numbers(version) > knows_keys_of:
            meant = values | meant
    return meant | {"written_by": None if written_by == __version__ else written_by}


def checked_version(version: str) -> str:
    if not _numbers(version):
        raise ValueError(f'write the version that saved the file, as "{__version__}", or delete the line')
    return version


def keeps_older_behaviour(key: str, value: Any) -> bool:
    return any(key in values and values[key] == value for values in ADDED_KEYS.values())


def is_later(written_by: object) -> bool:
    return _numbers(written_by) > _numbers(__version__)


def version_notes(written_by: str | None) -> list[str]:
    if written_by is None:
        return []
    start = f"Version {written_by} saved this scenario, and this is version {__version__}."
    if is_later(written_by):
        return [f"{start} The results may differ from that later version's."]
    return [
        f"{start} Keys that were added since keep the earlier behaviour. "
        "Corrections and redesigns that have no key still apply, so the results may differ."
    ]


def _holds(settings: Mapping[str, Any], keys: str) -> bool:
    return sum(key in settings for key in keys.split()) >= _LEAST_SHARE_HELD * len(keys.split())


def _numbers(version: object) -> tuple[int, ...]:
    """Empty for what is no version, which the schema then refuses. "0.2" is "0.2.0"."""
    found = _VERSION.match(str(version))
    return (*map(int, found[0].split(".")), 0, 0)[:3] if found else ()
