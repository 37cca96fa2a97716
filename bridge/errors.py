"""The errors that reach a user as a sentence, not as a traceback."""

import errno
from pathlib import Path


class BridgeError(Exception):
    """The work failed for a cause that the message gives. Exit status 1."""


class InputError(BridgeError):
    """A file or a setting is wrong. The message names the file, the place, the cause and the cure. Exit status 2."""


class PolicyError(BridgeError):
    """A policy raised an exception or gave an order that cannot be carried out."""


class SolverError(BridgeError):
    """HiGHS ended with no solution that can be used."""


def is_disk_full(error: BaseException) -> bool:
    """Or a quota, or a limit on the size of a file, is reached."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def write_failure(error: OSError, folder: Path | str) -> str:
    """A sentence on what could not be written, and why. The error of a copy names its source first."""
    return f"{error.filename2 or error.filename or folder} could not be written: {error.strerror or error}."
