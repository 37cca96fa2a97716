"""Real data sets: where their files are, and downloading them. The only code that uses the internet."""

import os
from pathlib import Path

from pydantic import Field

from bridge.cache import cache_folder
from bridge.errors import BridgeError, InputError
from bridge.progress import Progress, silent
from bridge.scenario.section import Section
from bridge.scenario.shipped import DATA_SETS, shipped_file
from bridge.scenario.toml_file import read_toml


class Download(Section):
    """The address of one file, and its checksum."""

    address: str
    sha256: str


class DataSet(Section):
    """A real data set that a scenario can name, with its files and its credit."""

    name: str
    description: str
    folder: str
    credit: str
    files: dict[str, Download]
    elsewhere: str = Field(default="")
    """How to get the files that have no public address."""

    @property
    def downloads(self) -> Path:
        return cache_folder() / "data" / self.folder

    def find(self, file_name: str) -> Path:
        """The file in `BRIDGE_DATA`, else among the downloads."""
        own = os.environ.get("BRIDGE_DATA")
        for folder in [*([Path(own).absolute() / self.folder] if own else []), self.downloads]:
            if (folder / file_name).is_file():
                return folder / file_name
        cure = f"Download it with `python -m bridge fetch {self.name}`." if file_name in self.files else self.elsewhere
        raise InputError(
            f"{file_name}, of the data set {self.name}, is not on this machine. {cure} "
            f"If you have the file, set BRIDGE_DATA to the folder that holds {self.folder}/{file_name}."
        )

    def fetch(self, mirror: str | None = None, progress: Progress = silent) -> list[Path]:
        """Download what is missing or damaged, from the pinned addresses or from a folder of the files at `mirror`."""
        import pooch

        pooch.get_logger().setLevel("WARNING")
        paths = []
        for done, (file_name, download) in enumerate(self.files.items()):
            progress(f"Downloading {file_name}", done / len(self.files))
            address = f"{mirror.rstrip('/')}/{file_name}" if mirror else download.address
            try:
                paths.append(Path(pooch.retrieve(address, f"sha256:{download.sha256}", file_name, self.downloads)))
            except OSError as error:
                raise BridgeError(
                    f"{address} could not be downloaded ({type(error).__name__}). Check the connection, or save the "
                    f"file as {self.downloads / file_name} by other means."
                ) from error
            except ValueError as error:
                raise BridgeError(f"{address} is not the file that the data set pins: {error}") from error
        return paths


def data_set(name: str) -> DataSet:
    return DataSet(name=name, **read_toml(shipped_file(DATA_SETS, name, "data set")))
