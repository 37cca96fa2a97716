"""A scenario's network and TAZs, built once and then read from the cache."""

import dataclasses
import pickle
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bridge.cache import cached_folder, cached_value
from bridge.formats.networks.recognise import NetworkFiles, find_network_files, zone_files
from bridge.formats.networks.vehicle_classes import CAR
from bridge.formats.sumo_config import is_sumo_config, read_sumo_config
from bridge.network.graph import Network
from bridge.network.places import Tazs
from bridge.scenario.files import locate
from bridge.scenario.network_keys import NetworkKeys, ZoneKeys

_CODE = (
    "formats/*.py",
    "formats/networks/**/*.py",
    "formats/table/*.py",
    "network/building/*.py",
    "network/countries.py",
    "network/graph.py",
    "network/netconvert.py",
    "network/projection.py",
)
_NETWORK = "network.pickle"
_PLACES = "places.pickle"


def load_network(keys: NetworkKeys, vehicle_class: str = CAR) -> Network:
    files, folder = _built(keys, vehicle_class)
    network: Network = _unpickle(folder / _NETWORK)
    # Equal content may lie anywhere, and the cache may have moved, so the paths are set now.
    copy = folder / network.sumo_file.name
    return dataclasses.replace(
        network,
        sumo_file=copy if copy.exists() else files.roads,
        sumo_additional=tuple(folder / file.name for file in network.sumo_additional),
    )


def load_tazs(network_keys: NetworkKeys, zone_keys: ZoneKeys, network: Network) -> Tazs:
    folder = _built(network_keys, network.vehicle_class)[1]
    path = locate(zone_keys.taz) if zone_keys.taz else None

    def build() -> Tazs:
        from bridge.network.building.build import build_tazs

        return build_tazs(path, zone_keys.id_column, network, _unpickle(folder / _PLACES))

    given = (path.name, zone_files(path), zone_keys.id_column) if path else None
    return cached_value("tazs", (folder.name, given), build, (*_CODE, "network/places.py"))


def network_files(keys: NetworkKeys) -> list[Path]:
    """Every file that the network is read from. For a SUMO scenario, all of its files."""
    if is_sumo_config(path := locate(keys.file)):
        return read_sumo_config(path).files()
    files = _find(keys)
    return [files.roads, *([files.nodes] if files.nodes else []), *files.extras.values()]


def _find(keys: NetworkKeys) -> NetworkFiles:
    return find_network_files(locate(keys.file), locate(keys.nodes) if keys.nodes else None)


def _built(keys: NetworkKeys, vehicle_class: str) -> tuple[NetworkFiles, Path]:
    files = _find(keys)

    def build(folder: Path) -> None:
        from bridge.network.building.build import build_network

        for name, value in zip((_NETWORK, _PLACES), build_network(files, keys, vehicle_class, folder), strict=True):
            (folder / name).write_bytes(pickle.dumps(value))

    libraries = [version(name) for name in ("numpy", "eclipse-sumo", "shapely")]
    area = zone_files(locate(keys.area)) if isinstance(keys.area, str) else keys.area
    key = files, files.roads.name, keys.model_dump(exclude={"file", "nodes", "area"}), area, vehicle_class, libraries
    return files, cached_folder("networks", key, build, _CODE)


def _unpickle(path: Path) -> Any:
    return pickle.loads(path.read_bytes())
