"""A scenario's network and TAZs, built once and then read from the cache."""

import dataclasses
import pickle
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bridge.cache import cached_folder, cached_value
from bridge.formats.networks.recognise import NetworkFiles, find_network_files, zone_files
from bridge.network.graph import Network
from bridge.network.places import Tazs
from bridge.scenario.files import locate
from bridge.scenario.network_keys import NetworkKeys, ZoneKeys

_CODE = (
    "formats/networks/*.py",
    "formats/xml_file.py",
    "network/building/*.py",
    "network/graph.py",
    "network/netconvert.py",
    "network/projection.py",
)
_NETWORK, _PLACES = "network.pickle", "places.pickle"


def load_network(keys: NetworkKeys) -> Network:
    files, folder = _built(keys)
    network: Network = _unpickle(folder / _NETWORK)
    # Equal content may lie anywhere, and the cache may have moved, so the paths are set now.
    copy = folder / network.sumo_file.name
    return dataclasses.replace(
        network,
        sumo_file=copy if copy.exists() else files.roads,
        sumo_additional=tuple(folder / file.name for file in network.sumo_additional),
    )


def load_tazs(network_keys: NetworkKeys, zone_keys: ZoneKeys, network: Network) -> Tazs:
    folder = _built(network_keys)[1]
    path = locate(zone_keys.taz) if zone_keys.taz else None

    def build() -> Tazs:
        from bridge.network.building.build import build_tazs

        return build_tazs(path, zone_keys.id_column, network, _unpickle(folder / _PLACES))

    given = (path.name, zone_files(path), zone_keys.id_column) if path else None
    return cached_value("tazs", (folder.name, given), build, (*_CODE, "network/places.py"))


def network_files(keys: NetworkKeys) -> list[Path]:
    """Every file that the network is read from."""
    files = _find(keys)
    return [files.roads, *([files.nodes] if files.nodes else []), *files.extras.values()]


def _find(keys: NetworkKeys) -> NetworkFiles:
    return find_network_files(locate(keys.file), locate(keys.nodes) if keys.nodes else None)


def _built(keys: NetworkKeys) -> tuple[NetworkFiles, Path]:
    files = _find(keys)

    def build(folder: Path) -> None:
        from bridge.network.building.build import build_network

        for name, value in zip((_NETWORK, _PLACES), build_network(files, keys, folder), strict=True):
            (folder / name).write_bytes(pickle.dumps(value))

    libraries = [version(name) for name in ("numpy", "eclipse-sumo", "shapely")]
    key = files, files.roads.name, keys.model_dump(exclude={"file", "nodes"}), libraries
    code = (*_CODE, "formats/text_file.py", "formats/table/*.py") if files.nodes else _CODE
    return files, cached_folder("networks", key, build, code)


def _unpickle(path: Path) -> Any:
    return pickle.loads(path.read_bytes())
