"""Reading a TOML file as people save it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from bridge.errors import InputError

MAX_BYTES = 1_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name and its permissions.") from error
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES:,} bytes, so it holds no settings. Name a TOML file.")
    lines = re.split(r"\r\n|\r|\n", _decode(raw, path).rstrip("\x1a"))
    try:
        return tomllib.loads("\n".join(lines))
    except RecursionError as error:
        raise InputError(f"{path}: the values are nested too deeply. Write plain tables and lists.") from error
    except ValueError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        number = int(place[1]) if place else len(lines)
        cause = re.sub(r" \(at .*\)$", "", str(error))
        raise InputError(f"{path}, line {number}: this is not TOML ({cause}). {_cure(lines[number - 1])}") from error


def _decode(raw: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        # A legacy code page cannot be told from a few letters. In a comment it does not matter.
        text = re.sub(r"(?m)^([^\"'#\n]*(?:\"[^\"\n]*\"[^\"'#\n]*)*)#[^\r\n]*", r"\1", raw.decode(encoding, "replace"))
        if "\ufffd" not in text:
            return text
        line = text[: text.index("\ufffd")].count("\n") + 1
        raise InputError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from error


def _cure(line: str) -> str:
    if re.search("[“”„‘’]", line):
        return 'Replace the curly quotes with straight ones (").'
    if "\xa0" in line:
        return "Replace the no-break spaces, which come with text copied from a web page, with plain ones."
    if "\\" in line:
        return "Write a Windows path with forward slashes, or between single quotes."
    if re.search(r"=\s*\d+,\d", line):
        return "Write numbers with a decimal point and no separator of thousands."
    return 'Write each setting once, as key = value, with text and clock times in quotes: start = "07:00".'
