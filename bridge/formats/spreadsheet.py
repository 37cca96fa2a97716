"""Keeping names from being run as formulas when a table is opened in a spreadsheet.

Such a name is written behind an apostrophe. SUMO's ids of reverse edges, such as `-4935286#0`, call nothing and stay
as they are, so that tables can still be joined to the network.
"""

import re

_FORMULA = re.compile(r"'*(?:\s*[=+@]|[\t\r]|\s*-(?![\w#.:-]*$))")


def as_text(name: str) -> str:
    return f"'{name}" if _FORMULA.match(name) else name


def from_text(cell: str) -> str:
    """The name that `as_text` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
