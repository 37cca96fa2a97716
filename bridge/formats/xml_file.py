"""Streaming XML, gzipped or plain, with errors that name the line."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat

from bridge.errors import InputError
from bridge.formats.text_file import first_bytes, open_bytes

MAX_XML_BYTES = 4_000_000_000
_MAX_TAG_BYTES = 64_000_000
_MAX_DEPTH = 100
_CHUNK_BYTES = 4_000_000

Attributes = dict[str, str]


def head_text(path: Path) -> str:
    """The start of a file, decoded well enough to tell its format."""
    return first_bytes(path).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("utf-8", errors="replace")


def root_tag(path: Path) -> str | None:
    """The name of an XML file's outermost element, or None for another kind of file."""
    root = re.match(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?([\w.-]+)", head_text(path), flags=re.DOTALL)
    return root[1] if root else None


def read_xml(
    path: Path,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    at_line: Callable[[int], None] | None = None,
) -> None:
    """Call `start` and `end` for each element. `at_line` hears the line before each `start`.

    A KeyError from `start` stands for a missing attribute, and a ValueError for one that cannot be read.
    """
    parser = expat.ParserCreate()
    depth = 0

    def refuse(cause: str) -> InputError:
        return InputError(f"{path.name}, line {parser.CurrentLineNumber}: {cause}")

    def enter(tag: str, attributes: Attributes) -> None:
        nonlocal depth
        depth += 1
        if depth > _MAX_DEPTH:
            raise refuse(f"elements are nested over {_MAX_DEPTH} deep, as in no traffic file. Check the file.")
        if at_line:
            at_line(parser.CurrentLineNumber)
        try:
            start(tag, attributes)
        except KeyError as error:
            raise refuse(f"<{tag}> lacks the attribute {error}. Add it.") from error
        except ValueError as error:
            raise refuse(f"<{tag}> has a value that cannot be read ({error}). Correct it.") from error

    def leave(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if end:
            end(tag)

    def declare_entity(*_: object) -> None:
        raise refuse("XML entities are not read, since they can expand without bound. Remove the DOCTYPE.")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = enter, leave, declare_entity
    size = 0
    try:
        with open_bytes(path) as file:
            while chunk := file.read(_CHUNK_BYTES):
                parser.Parse(chunk)
                size += len(chunk)
                if size > MAX_XML_BYTES or size - parser.CurrentByteIndex > _MAX_TAG_BYTES:
                    raise refuse("the XML is over the limit of 4 GB, or 64 MB in one tag. Cut it to the study area.")
            parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise refuse(f"the XML is broken ({expat.ErrorString(error.code)}). Mend it, or export it again.") from error
    except (LookupError, ValueError) as error:
        raise refuse(f"its declared encoding cannot be read ({error}). Save it as UTF-8.") from error


def unpack_xml(path: Path, copy: Path) -> None:
    """Write a plain copy for another program, unless the XML is broken, too large or declares entities."""
    read_xml(path, lambda *_: None)
    with open_bytes(path) as packed, copy.open("wb") as plain:
        shutil.copyfileobj(packed, plain)
