"""Opening a file that may be packed, and is in whatever encoding its program chose."""

import bz2
import codecs
import errno
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from bridge.errors import InputError

MAX_FILE_BYTES = 20_000_000_000
SAMPLE_BYTES = 262_144
_TRIAL_BYTES = 16_000_000
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A stray byte far down a UTF-8 file is nearly always a Western accent."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("bridge.western", _as_western)


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The content, unpacked from gzip, bzip2, xz, Zstandard or a zip of one file. A failed read is an InputError."""
    with _opened(path) as (_, content):
        yield content


def unpacked_bytes(path: Path) -> float:
    """About how long the content is, by how well its start is packed."""
    with _opened(path) as (raw, content):
        if content is raw:
            return path.stat().st_size
        return len(content.read(_TRIAL_BYTES)) * path.stat().st_size / raw.tell()


@contextmanager
def _opened(path: Path) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 10**9} GB. Cut it down first.")
        with ExitStack() as stack:
            raw = stack.enter_context(path.open("rb"))
            file: Any = raw
            magic = raw.peek(10)[:10]
            if magic.startswith(b"\x1f\x8b"):
                file = stack.enter_context(gzip.open(raw))
            elif re.match(rb"BZh\d1AY&SY", magic):
                file = stack.enter_context(bz2.open(raw))
            elif magic.startswith(b"\xfd7zXZ\0"):
                file = stack.enter_context(lzma.open(raw))
            elif magic.startswith(b"\x28\xb5\x2f\xfd"):
                import pyarrow as pa  # Python has its own Zstandard only from 3.14

                file = stack.enter_context(io.BufferedReader(pa.CompressedInputStream(raw, "zstd")))
            elif magic.startswith(b"PK\x03\x04"):
                archive = stack.enter_context(zipfile.ZipFile(raw))
                members = [name for name in archive.namelist() if not name.startswith("__MACOSX") and name[-1:] != "/"]
                if len(members) == 1:
                    file = stack.enter_context(archive.open(members[0]))
                else:
                    raw.seek(0)
            yield raw, file
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError) as error:
        raise InputError(f"{path} is a damaged or cut-off archive ({error}). Download or pack it again.") from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):  # the caller was writing a copy
            raise
        if error.errno is None:  # bzip2 and Zstandard have no error of their own
            raise InputError(f"{path} is a damaged archive ({error}). Download or pack it again.") from error
        raise InputError(f"{path} cannot be read: {error.strerror or error}. Check the file's name.") from error


def first_bytes(path: Path) -> bytes:
    with open_bytes(path) as file:
        return file.read(SAMPLE_BYTES)


def encoding_of(sample: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if sample.startswith(mark):
            return encoding
    if sample.count(0) > len(sample) / 4:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    faults = text.count("\ufffd")
    accents = len(text) - len(text.encode("ascii", "ignore")) - faults
    return "utf-8" if 2 * faults <= accents else _code_page(sample)


def _code_page(sample: bytes) -> str:
    """Western text has its accents one or two at a time, and detectors guess badly on it. Other scripts run on."""
    is_high = sample.translate(bytes(byte >= 128 for byte in range(256)))
    if 6 * is_high.count(b"\1\1\1") < is_high.count(1):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    return best.encoding if best else "cp1252"


def lines_of(file: IO[str], path: Path, most_characters: int = 100_000_000) -> Iterator[str]:
    """No line is held whole before its length is known to be within the limit."""
    while line := file.readline(most_characters):
        if len(line) == most_characters:
            raise InputError(
                f"{path} has a line longer than the limit of {most_characters:,} characters. Write one row a line."
            )
        yield line


@contextmanager
def open_text(path: Path, encoding: str | None = None) -> Iterator[IO[str]]:
    """Every kind of line end reads as a line feed."""
    encoding = encoding or encoding_of(first_bytes(path))
    with open_bytes(path) as file:
        try:
            yield io.TextIOWrapper(file, encoding, errors="bridge.western")
        except UnicodeError as error:
            raise InputError(f"{path} is not {encoding} text ({error}). Save it as UTF-8.") from error
