"""Finding the tables of a GTFS feed in a folder or a zip."""

import contextlib
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from bridge.errors import InputError

MAX_TABLE_BYTES = 4_000_000_000
_NEEDED = ("stops", "routes", "trips", "stop_times")
_OPTIONAL = ("calendar", "calendar_dates", "frequencies", "transfers")


def feed_files(path: Path) -> list[Path]:
    """The files on disk that a feed is read from."""
    return [path / name for name in _tables(path, _names_in(path)).values()] if path.is_dir() else [path]


@contextlib.contextmanager
def gtfs_tables(path: Path) -> Iterator[dict[str, Path]]:
    """Each table's file, by its name without the ending. An error within the block is made to name the feed."""
    with tempfile.TemporaryDirectory() as folder:
        if path.is_dir():
            tables = {table: path / name for table, name in _tables(path, _names_in(path)).items()}
        else:
            tables = _unpacked(path, Path(folder))
        try:
            yield tables
        except InputError as error:
            cause = str(error)
            for file in tables.values():
                cause = cause.replace(str(file), file.name)
            raise InputError(f"{path}: {cause}") from error


def _names_in(folder: Path) -> list[str]:
    return sorted(file.relative_to(folder).as_posix() for pattern in ("*.*", "*/*.*") for file in folder.glob(pattern))


def _tables(path: Path, names: Iterable[str]) -> dict[str, str]:
    """The feed is the shallowest folder that has stop times. A spreadsheet may have made .csv of .txt."""
    by_folder: dict[PurePosixPath, dict[str, str]] = {}
    for name in sorted(names):
        file = PurePosixPath(name.replace("\\", "/"))
        table = file.name.lower().removesuffix(".csv").removesuffix(".txt")
        if table in (*_NEEDED, *_OPTIONAL) and file.suffix and "__MACOSX" not in file.parts:
            by_folder.setdefault(file.parent, {})[table] = name
    feeds = sorted((len(folder.parts), str(folder), own) for folder, own in by_folder.items() if "stop_times" in own)
    if len(feeds) > 1 and feeds[0][0] == feeds[1][0]:
        raise InputError(
            f"{path} holds several feeds, in {feeds[0][1]} and {feeds[1][1]}. List each folder in transit.file."
        )
    tables = feeds[0][2] if feeds else next(iter(by_folder.values()), {})
    if lacking := [f"{table}.txt" for table in _NEEDED if table not in tables]:
        raise InputError(f"{path} lacks {', '.join(lacking)}, so it is no whole GTFS feed. Name the agency's zip.")
    return tables


def _unpacked(path: Path, folder: Path) -> dict[str, Path]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = _tables(path, archive.namelist())
            for table, member in members.items():
                if archive.getinfo(member).file_size > MAX_TABLE_BYTES:
                    raise InputError(
                        f"{path}: {member} is larger than the limit of {MAX_TABLE_BYTES // 10**9} GB. "
                        "Cut the feed to the study area."
                    )
                with archive.open(member) as packed, (folder / f"{table}.txt").open("wb") as plain:
                    shutil.copyfileobj(packed, plain)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"{path} cannot be unpacked ({error}). Download it again, or unpack it yourself.") from error
    return {table: folder / f"{table}.txt" for table in members}
