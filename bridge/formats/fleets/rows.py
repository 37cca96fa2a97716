"""What a file of vehicles and a file of sites share: a place and a name in each row, and numbers within limits."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table import RowLimit


@dataclass(frozen=True, eq=False)
class Rows:
    """Columns by their role. A blank is "" or NaN, and so is all of a column that the file lacks."""

    file_name: str
    where: Callable[[int], str]
    """How a message about a row begins: `fleet.csv, line 12`."""
    texts: dict[str, Texts]
    numbers: dict[str, Floats]
    findings: Findings

    @classmethod
    def of(cls, path: Path, where: Callable[[int], str], texts: dict[str, Texts], numbers: dict[str, Floats]) -> "Rows":
        """`texts` must have the names. Any role that is not given is blank."""
        count = len(texts["name"])
        all_texts = defaultdict(lambda: np.full(count, "", dtype=object), texts)
        return cls(path.name, where, all_texts, defaultdict(lambda: np.full(count, np.nan), numbers), Findings())

    def __len__(self) -> int:
        return len(self.texts["name"])

    def taken(self, rows: Ints) -> "Rows":
        """These rows, which may repeat. Messages still name the lines that they came from."""
        texts = {role: values[rows] for role, values in self.texts.items()}
        numbers = {role: values[rows] for role, values in self.numbers.items()}
        picked = Rows.of(Path(self.file_name), lambda row: self.where(int(rows[row])), texts, numbers)
        return replace(picked, findings=self.findings)

    def refuse(self, is_wrong: Bools, fault: str | Callable[[int], str]) -> None:
        """`fault` is the cause and the cure."""
        if is_wrong.any():
            raise InputError(self._message(is_wrong, fault))

    def warn(self, is_doubtful: Bools, fault: str | Callable[[int], str]) -> None:
        if is_doubtful.any():
            self.findings.warnings.append(self._message(is_doubtful, fault))

    def within(self, role: str, least: float, most: float, cure: str, whole: bool = False) -> None:
        values = self.numbers[role]
        is_wrong = (values < least) | (values > most) | (whole & (values > np.floor(values)))
        self.refuse(is_wrong, lambda row: f"{role} = {values[row]:g} is not possible. {cure}")

    def filled(self, role: str, default: float | None) -> Floats:
        return np.where(np.isnan(self.numbers[role]), np.nan if default is None else default, self.numbers[role])

    def names(self) -> Texts:
        """A row without one is named by its number."""
        names = np.where(self.texts["name"] == "", np.arange(len(self)).astype(str), self.texts["name"]).astype(object)
        is_repeat = np.ones(len(names), dtype=bool)
        is_repeat[np.unique(names, return_index=True)[1]] = False
        self.refuse(is_repeat, lambda row: f'the name "{names[row][:60]}" is used twice. Give each row its own.')
        return names

    def _message(self, is_wrong: Bools, fault: str | Callable[[int], str]) -> str:
        row = int(is_wrong.argmax())
        others = int(is_wrong.sum()) - 1
        more = f" Other rows with this fault: {others:,}." if others else ""
        return f"{self.where(row)}: {fault if isinstance(fault, str) else fault(row)}{more}"


class RowList:
    """Gathers rows one at a time, as a reader of XML finds them."""

    def __init__(self, path: Path, limit: RowLimit) -> None:
        self._path = path
        self._limit = limit
        self._places: list[tuple[str, int]] = []
        self._texts: dict[str, list[str]] = defaultdict(list)
        self._numbers: dict[str, list[float]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self._places)

    def add(self, file: Path, line: int, texts: dict[str, str], numbers: dict[str, float]) -> None:
        """Every row must have the same roles."""
        self._limit.check(len(self) + 1, self._path)
        self._places.append((file.name, line))
        for role, text in texts.items():
            self._texts[role].append(text)
        for role, number in numbers.items():
            self._numbers[role].append(number)

    def rows(self, findings: Findings) -> Rows:
        texts = {role: np.array(values, dtype=object) for role, values in self._texts.items()}
        numbers = {role: np.array(values, dtype=float) for role, values in self._numbers.items()}
        rows = Rows.of(self._path, lambda row: "{}, line {}".format(*self._places[row]), texts, numbers)
        return replace(rows, findings=findings)
