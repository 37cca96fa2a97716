"""Open Matrix files: HDF5, with matrices under `data` and the zones' ids under `lookup`."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from bridge.arrays import Floats, Ints, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.modes import likeliest_matrix, named_matrices, report_matrices
from bridge.formats.demand.od_text import MAX_CELLS
from bridge.formats.demand.omx_lookups import zone_ids_of_sides
from bridge.formats.demand.records import OdTable, factorise
from bridge.formats.text_file import MAX_FILE_BYTES, open_bytes, unpacked_bytes
from bridge.scenario.demand_keys import DemandKeys

HDF5_START = b"\x89HDF\r\n\x1a\n"
MAX_ZONES = 20_000
_BLOCK_CELLS = 4_000_000


def read_omx(path: Path, keys: DemandKeys) -> OdTable:
    with _opened(path) as file:
        matrices = {name: data for name, data in _members(file, "data").items() if data.ndim == 2}
        if not matrices:
            raise InputError(f"{path.name} is HDF5, but has no matrix under /data. Export it as OMX.")
        chosen = named_matrices(path, list(matrices), keys) or [likeliest_matrix(path, list(matrices))]
        shape = matrices[chosen[0]].shape
        for size in shape:
            if not 0 < size <= MAX_ZONES:
                raise InputError(
                    f"{path.name} has {size:,} zones, and the limit is 1 to {MAX_ZONES:,}. Merge its zones."
                )
        findings = Findings([f"{path.name} is an OMX file."])
        sides = zone_ids_of_sides(path, _members(file, "lookup"), shape, keys.columns, findings)
        parts = list[tuple[Ints, Ints, Floats]]()
        totals = dict.fromkeys(chosen, 0.0)
        for name in chosen:
            for part in _cells(f'{path.name}, matrix "{name}"', matrices[name], sides, findings):
                parts.append(part)
                totals[name] += float(part[2].sum())
                if sum(len(trips) for *_, trips in parts) > MAX_CELLS:
                    raise InputError(f"{path} has more than the limit of {MAX_CELLS:,} cells. Merge its zones.")
    findings += report_matrices(path, totals, [name for name in matrices if name not in chosen], bool(keys.matrix))
    origin, destination, trips = map(np.concatenate, zip(*parts, strict=True))
    zone_ids, codes = factorise(np.concatenate(sides))
    return OdTable(zone_ids, codes[origin], codes[shape[0] :][destination], trips, None, findings)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import h5py

    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        if file.read(len(HDF5_START)) != HDF5_START:  # HDF5 jumps about in its file, which an archive cannot
            if unpacked_bytes(path) > MAX_FILE_BYTES:
                raise InputError(f"{path} unpacks to over the limit of {MAX_FILE_BYTES // 10**9} GB. Cut it down.")
            file = stack.enter_context(tempfile.TemporaryFile())  # type: ignore[arg-type]
            shutil.copyfileobj(stack.enter_context(open_bytes(path)), file)
        try:
            yield stack.enter_context(h5py.File(file, "r"))
        except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
            raise InputError(
                f"{path.name} is damaged, or packed by a filter other than zlib ({str(error)[:100]}). Export it again."
            ) from error


def _members(file: Any, group: str) -> dict[str, Any]:
    """The arrays that the file itself holds. Links to other files are not followed."""
    import h5py

    def own(parent: Any, name: str, kind: type) -> bool:
        return isinstance(parent.get(name, getlink=True), h5py.HardLink) and isinstance(parent[name], kind)

    if not own(file, group, h5py.Group):
        return {}
    arrays = {str(name): file[group][name] for name in file[group] if own(file[group], name, h5py.Dataset)}
    return {name: data for name, data in arrays.items() if not data.is_virtual and not data.external}


def _cells(place: str, matrix: Any, sides: list[Texts], findings: Findings) -> Iterator[tuple[Ints, Ints, Floats]]:
    origins, destinations = sides
    blanks = 0
    if matrix.shape != (len(origins), len(destinations)) or matrix.dtype.kind not in "fiu":
        raise InputError(f"{place} is not {len(origins):,} by {len(destinations):,} numbers. Export it again.")
    for first in range(0, len(origins), step := max(_BLOCK_CELLS // len(destinations), 1)):
        with np.errstate(invalid="ignore"):
            block = matrix[first : first + step].astype(float)
        is_blank = np.isnan(block) | (block == np.ravel(matrix.attrs.get("NA", np.nan))[0])
        blanks += int((is_blank & (block != 0)).sum())
        down, across = np.nonzero((block != 0) & ~is_blank)
        trips = block[down, across]
        if (is_odd := ~((trips > 0) & (trips < 1e15))).any():
            at = is_odd.argmax()
            pair = f"from zone {origins[first + down[at]]} to {destinations[across[at]]}"
            raise InputError(f"{place}: the cell {pair} is {trips[at]:g}. A cell holds 0 trips or more.")
        yield (first + down).astype(np.int32), across.astype(np.int32), trips
    if blanks:
        findings.notes.append(f"{place}: cells with no value, which count as 0 trips: {blanks:,}.")
