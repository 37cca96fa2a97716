"""Files on their way between machines."""

from collections.abc import Iterable
from pathlib import Path

from bridge.errors import BridgeError


class Parcel:
    """The content of some files under `root`, by their relative paths."""

    def __init__(self, root: Path, files: Iterable[Path]) -> None:
        self.contents = {file.relative_to(root).as_posix(): file.read_bytes() for file in files}

    @classmethod
    def of_folder(cls, folder: Path) -> "Parcel":
        return cls(folder, (file for file in folder.rglob("*") if file.is_file()))

    def unpack(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in self.contents.items():
            path = folder / name
            if not path.resolve().is_relative_to(folder.resolve()):
                raise BridgeError(f'A file named "{name}" was sent, which lies outside its folder.')
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)

    def __sizeof__(self) -> int:
        """Dask weighs a task's result by this."""
        return sum(map(len, self.contents.values()))
