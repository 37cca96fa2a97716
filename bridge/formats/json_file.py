"""Streaming a JSON object whose bulk is in lists. Python's own parser does the work, since it takes NaN as well."""

import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO, Any

from bridge.errors import InputError
from bridge.formats.text_file import open_text

MAX_ITEM_CHARACTERS = 256_000_000
_CHUNK_CHARACTERS = 1_000_000
_SPACE = re.compile(r"[\s\x1a\x1e]*")
_LONGEST_WORD = 32


def read_members(path: Path, lists: Collection[str]) -> Iterator[tuple[str, Any, int]]:
    """The name, value and line of each member of the outermost object. Those in `lists` come an item at a time."""
    with open_text(path) as file:
        text = _Text(path, file)
        text.take("{")
        for _ in text.items("}"):
            name = str(text.value())
            text.take(":")
            is_list = name in lists and text.peek() == "["
            if is_list:
                text.take("[")
            for _ in text.items("]") if is_list else [None]:
                text.peek()
                line = text.line
                yield name, text.value(), line
        if text.peek():
            raise text.fault("more follows its end")


class _Text:
    """A JSON file that is read piece by piece, with the line that has been reached."""

    def __init__(self, path: Path, file: IO[str]) -> None:
        self._path = path
        self._file = file
        self._decoder = json.JSONDecoder()
        self._held = ""
        self._at = 0
        self.line = 1

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self._path.name}, line {self.line}: the JSON is broken ({cause}). Mend it.")

    def peek(self) -> str:
        """The next character that is not a space, or "" at the end."""
        while True:
            self._move_to(_SPACE.match(self._held, self._at).end())  # type: ignore[union-attr]
            if self._at < len(self._held) or not self._read_more():
                return self._held[self._at : self._at + 1]

    def take(self, mark: str) -> None:
        if self.peek() != mark:
            raise self.fault(f"{mark} is missing")
        self._at += 1

    def items(self, closing: str) -> Iterator[None]:
        """Stop before each item of a list or an object."""
        is_first = True
        while self.peek() != closing:
            if not is_first:
                self.take(",")
            is_first = False
            yield None
        self._at += 1

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = self._decoder.raw_decode(self._held, self._at)
            except json.JSONDecodeError as error:
                is_cut = error.msg.startswith("Unterminated") or len(self._held) - error.pos < _LONGEST_WORD
                if not (is_cut and self._read_more()):
                    self._move_to(error.pos)
                    raise self.fault(error.msg) from error
            except (RecursionError, ValueError) as error:
                raise self.fault("a value is nested too deeply, or is too long") from error
            else:
                if len(self._held) - end >= _LONGEST_WORD or not self._read_more():  # a number may go on
                    self._move_to(end)
                    return value

    def _move_to(self, at: int) -> None:
        self.line += self._held.count("\n", self._at, at)
        self._at = at

    def _read_more(self) -> bool:
        if (held := len(self._held) - self._at) > MAX_ITEM_CHARACTERS:
            raise self.fault(f"one value passes the limit of {MAX_ITEM_CHARACTERS:,} characters")
        if more := self._file.read(max(_CHUNK_CHARACTERS, held)):
            self._held = self._held[self._at :] + more
            self._at = 0
        return bool(more)
