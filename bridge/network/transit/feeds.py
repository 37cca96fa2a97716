"""The feeds of a scenario, side by side. Their stops and routes are numbered in one run, so ids may clash."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.cache import cached_value
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.ids import id_key
from bridge.formats.text_file import first_bytes
from bridge.formats.transit.feed import Feed, Transfers
from bridge.formats.transit.gtfs_files import feed_files
from bridge.formats.transit.readers import read_feed
from bridge.network.graph import Network
from bridge.scenario.shipped import suggestion

_CODE = ["formats/transit/*.py", "formats/table/*.py", "formats/*.py", "formats/demand/ids.py"]
_NOWHERE_M = 1e9


@dataclass(frozen=True, eq=False)
class Feeds:
    """Several feeds as one."""

    each: list[Feed]

    @classmethod
    def read(cls, paths: Sequence[Path]) -> "Feeds":
        feeds = []
        for path in paths:
            if paths.count(path) > 1:
                raise InputError(f"transit.file names {path} twice, which would double its runs. Remove one.")
            for file in (files := feed_files(path)):
                first_bytes(file)  # refuses what is unreadable or too large, before it is hashed
            key = path.name, files, [file.name for file in files]
            feeds.append(cached_value("feed", key, partial(read_feed, path), _CODE))
        return cls(feeds)

    @cached_property
    def first_stop(self) -> Ints:
        """Of each feed, with the number of all stops last."""
        return np.cumsum([0, *(len(feed.stops.ids) for feed in self.each)])

    @cached_property
    def first_route(self) -> Ints:
        return np.cumsum([0, *(len(feed.routes.ids) for feed in self.each)])

    @cached_property
    def stop_ids(self) -> Texts:
        return np.concatenate([feed.stops.ids for feed in self.each])

    @cached_property
    def route_ids(self) -> Texts:
        return np.concatenate([feed.routes.ids for feed in self.each])

    @cached_property
    def route_feed(self) -> Ints:
        """By route, the feed that it is in."""
        return np.repeat(np.arange(len(self.each)), np.diff(self.first_route))

    @cached_property
    def is_rail(self) -> Bools:
        """By route."""
        return np.concatenate([feed.routes.is_rail for feed in self.each])

    def transfers(self) -> Transfers:
        stated = [(feed.transfers, first) for feed, first in zip(self.each, self.first_stop, strict=False)]
        return Transfers(
            np.concatenate([own.from_stop + first for own, first in stated]),
            np.concatenate([own.to_stop + first for own, first in stated]),
            np.concatenate([own.time_s for own, _ in stated]),
            np.concatenate([own.is_held for own, _ in stated]),
        )

    def findings(self) -> Findings:
        return Findings(
            [f"{feed.name}: {note}" for feed in self.each for note in feed.findings.notes],
            [f"{feed.name}: {warning}" for feed in self.each for warning in feed.findings.warnings],
        )

    def stop_xy(self, network: Network) -> Floats:
        """In the network's metres."""
        xy = np.vstack([_on_network(feed, network) for feed in self.each])
        return np.asarray(np.nan_to_num(xy, nan=_NOWHERE_M).clip(-_NOWHERE_M, _NOWHERE_M))

    def routes_named(self, names: Sequence[str], findings: Findings) -> Bools:
        short_names = np.concatenate([feed.routes.names for feed in self.each])
        return _named(
            "transit.remove_routes", "route", names, [self.route_ids, short_names], self.first_route, findings
        )

    def stops_named(self, names: Sequence[str], findings: Findings) -> Bools:
        """A station stands for all its stops."""
        fields = ("ids", "station_ids", "names", "station_names")
        labels = [np.concatenate([getattr(feed.stops, field) for feed in self.each]) for field in fields]
        return _named("transit.hubs", "stop", names, labels, self.first_stop, findings)


def _named(key: str, kind: str, names: Sequence[str], labels: list[Texts], first: Ints, findings: Findings) -> Bools:
    """A name is looked up in one of the `labels` after another, first as it is spelt and then more loosely."""
    is_named = np.zeros(first[-1], dtype=bool)
    loose = [np.array(list(map(id_key, own)), dtype=object) for own in labels] if names else []
    for name in names:
        matches = [*(own == name for own in labels), *(own == id_key(name) for own in loose)]
        found = next((rows for rows in matches if rows.any()), None)
        if found is None or not name.strip():
            known = list(dict.fromkeys(filter(None, np.concatenate(labels))))
            raise InputError(
                f'{key}: the timetable has no {kind} "{name}".{suggestion(name, known)} Give an id or a name, such as '
                f"{', '.join(known[:5])}."
            )
        if len(np.unique(np.searchsorted(first, np.flatnonzero(found), "right"))) > 1:
            findings.warnings.append(
                f'{key}: several feeds have a {kind} "{name}", and it stands for all of them. To mean only one, give '
                "a name that the others lack."
            )
        is_named |= found
    return is_named


def _on_network(feed: Feed, network: Network) -> Floats:
    from pyproj.exceptions import ProjError

    projection = network.projection
    if network.has_made_up_layout:
        raise InputError(f"The stops of {feed.name} cannot be laid on a made-up layout. Set network.nodes.")
    if feed.crs is None or (projection.crs is None and feed.calendar is None):
        return projection.from_file(feed.stops.xy)
    if projection.crs is None:
        raise InputError(
            f"{feed.name} places its stops on the earth, but the network has only local coordinates. Set network.crs."
        )
    try:
        return projection.to_network(feed.stops.xy, feed.crs)
    except ProjError as error:
        raise InputError(
            f'{feed.name}: "{feed.crs[:60]}" is no coordinate system. Write one as "EPSG:2154".'
        ) from error
