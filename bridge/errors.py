"""The errors that reach a user as a sentence, not as a traceback."""


class BridgeError(Exception):
    """The work failed for a cause that the message gives. Exit status 1."""


class InputError(BridgeError):
    """A file or a setting is wrong. The message names the file, the place, the cause and the cure. Exit status 2."""


class PolicyError(BridgeError):
    """A policy raised an exception or gave an order that cannot be carried out."""


class SolverError(BridgeError):
    """HiGHS ended with no solution that can be used."""
