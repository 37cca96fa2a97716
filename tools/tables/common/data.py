"""Where the real inputs of a table are."""

import os
from pathlib import Path

from bridge.errors import InputError


def data_folder(name: str) -> Path:
    folder = Path(os.environ.get("BRIDGE_DATA", ""), name).absolute()
    if not folder.is_dir():
        raise InputError(f"This table needs real data. Set BRIDGE_DATA to the folder that holds {name}.")
    return folder
