"""Streaming XML, packed or plain, with errors that name the line. No entity is expanded, and no DTD is fetched."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat
from xml.sax.saxutils import XMLGenerator, quoteattr

from bridge.errors import InputError
from bridge.formats.text_file import first_bytes, open_bytes, unpacked_bytes

MAX_XML_BYTES = 4_000_000_000
_MAX_TAG_BYTES = 64_000_000
_MAX_DEPTH = 100
_CHUNK_BYTES = 4_000_000
_UNFIT_FOR_XML = re.compile(r"[\x00-\x1f\ufffe\uffff]")

Attributes = dict[str, str]


def quoted(text: str) -> str:
    """As the value of an attribute, with its quotation marks."""
    return quoteattr(_UNFIT_FOR_XML.sub(" ", text))


def head_text(path: Path) -> str:
    """The start of a file, decoded well enough to tell its format."""
    return first_bytes(path).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("utf-8", errors="replace")


def root_tag(path: Path) -> str | None:
    """The name of an XML file's outermost element, or None for another kind of file."""
    root = re.match(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?([\w.-]+)", head_text(path), flags=re.DOTALL)
    return root[1] if root else None


def is_xml(path: Path) -> bool:
    """Unlike a TNTP file or a table, which may also begin with a `<`."""
    opening = r"\s*<(\?xml|!--|!DOCTYPE|[A-Za-z_][\w.:-]*(\s+[\w.:-]+\s*=|\s*/?>\s*(<|$)))"
    return bool(re.match(opening, head_text(path), flags=re.IGNORECASE))


def check_xml_size(path: Path, max_bytes: int = MAX_XML_BYTES) -> None:
    """Before the reading. A packed file's size is only estimated, so one that is near the limit is given a try."""
    if path.stat().st_size > max_bytes or unpacked_bytes(path) > 2 * max_bytes:
        raise InputError(f"{path.name} holds over {max_bytes / 1e9:g} GB of XML, the limit. Cut it to the study area.")


class _Blanks:
    """Spares the parser a long run of blanks, of which it needs only the start."""

    def __init__(self) -> None:
        self.size = self.lines = 0
        self._last = b""
        self._last_lines = 0

    def passes_over(self, chunk: bytes) -> bool:
        follows_blanks = bool(self._last)
        if chunk != self._last:
            self._last = chunk if chunk.isspace() else b""
            self._last_lines = self._last.count(b"\n")
        if not (follows_blanks and self._last):
            return False
        self.size += len(chunk)
        self.lines += self._last_lines
        return True


def read_xml(
    path: Path,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    at_line: Callable[[int], None] | None = None,
    *,
    text: Callable[[str], None] | None = None,
    max_bytes: int = MAX_XML_BYTES,
) -> None:
    """Call `start` and `end` for each element, and `text` between. `at_line` hears the line before each `start`.

    A KeyError from either stands for a missing attribute, and a ValueError for one that cannot be read.
    """
    check_xml_size(path, max_bytes)
    parser = expat.ParserCreate()
    blanks = _Blanks()
    depth = heard = 0

    def refuse(cause: str) -> InputError:
        return InputError(f"{path.name}, line {parser.CurrentLineNumber + blanks.lines}: {cause}")

    def unreadable(tag: str, error: Exception) -> InputError:
        if isinstance(error, KeyError):
            return refuse(f"<{tag}> lacks the attribute {error}. Add it.")
        return refuse(f"<{tag}> has a value that cannot be read ({error}). Correct it.")

    def hear(characters: str) -> None:
        nonlocal heard
        heard += len(characters)
        if heard <= _MAX_TAG_BYTES:
            text(characters)  # type: ignore[misc]
        elif not characters.isspace():
            raise refuse("the text of one element is over the limit of 64 MB. Check the file.")

    def enter(tag: str, attributes: Attributes) -> None:
        nonlocal depth, heard
        depth += 1
        heard = 0
        if depth > _MAX_DEPTH:
            raise refuse(f"elements are nested over {_MAX_DEPTH} deep, as in no traffic file. Check the file.")
        if at_line:
            at_line(parser.CurrentLineNumber + blanks.lines)
        try:
            start(tag, attributes)
        except (KeyError, ValueError) as error:
            raise unreadable(tag, error) from error

    def leave(tag: str) -> None:
        nonlocal depth
        depth -= 1
        try:
            if end:
                end(tag)
        except (KeyError, ValueError) as error:
            raise unreadable(tag, error) from error

    def declare_entity(*_: object) -> None:
        raise refuse("XML entities are not read, since they can expand without bound. Remove the DOCTYPE.")

    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    parser.EntityDeclHandler = declare_entity
    parser.buffer_text = True
    parser.CharacterDataHandler = hear if text else None
    size = 0
    try:
        with open_bytes(path) as file:
            while chunk := file.read(_CHUNK_BYTES):
                if not blanks.passes_over(chunk):
                    parser.Parse(chunk)
                    size += len(chunk)
                if size + blanks.size > max_bytes or size - parser.CurrentByteIndex > _MAX_TAG_BYTES:
                    limits = f"{max_bytes / 1e9:g} GB, or 64 MB in one tag"
                    raise refuse(f"the XML is over the limit of {limits}. Cut it to the study area.")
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


def rewrite_xml(path: Path, copy: Path, change: Callable[[str, Attributes], None]) -> None:
    """Write a copy, in which `change` has altered each element's attributes in place. `copy` may be `path` itself."""
    unfinished = copy.with_suffix(".part")
    with unfinished.open("w", encoding="utf-8", newline="\n") as file:
        writer = XMLGenerator(file, "utf-8", short_empty_elements=True)

        def start(tag: str, attributes: Attributes) -> None:
            change(tag, attributes)
            writer.startElement(tag, attributes)  # type: ignore[arg-type]

        writer.startDocument()
        read_xml(path, start, writer.endElement, text=writer.characters)
    unfinished.replace(copy)
