"""The grid of cells that every source becomes, so that one reader serves them all."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

from xlhemod.formula.hints import plain
from xlhemod.formula.tree import number_text
from xlhemod.model.limits import MAX_CELLS
from xlhemod.model.problems import Address, Problem, refusal
from xlhemod.model.sheets import MARK_CELL, sheet_mark

_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|FIELD!|GETTING_DATA)|Err:\d+|#{3,}")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u00ad\u200e\u200f\0"))


class ErrorValue(NamedTuple):
    code: str


class DateValue(NamedTuple):
    shown: str


CellValue: TypeAlias = float | str | ErrorValue | DateValue | None


class Cell(NamedTuple):
    """`formula` is an Excel formula, with its = sign; `value` is then what Excel last made of it, if known."""

    value: CellValue
    address: Address
    formula: str | None = None

    @property
    def blank(self) -> bool:
        return self.value is None and self.formula is None

    @property
    def text(self) -> str:
        if isinstance(self.value, float):
            return number_text(self.value)
        return self.value[0] if isinstance(self.value, tuple) else self.value or self.formula or ""


def cell_value(raw: object) -> CellValue:
    if isinstance(raw, str):
        text = " ".join(unicodedata.normalize("NFC", raw).translate(_INVISIBLE).split())
        return ErrorValue(text) if _ERROR.fullmatch(text) else text or None
    if raw is None or isinstance(raw, ErrorValue | DateValue):
        return raw
    if isinstance(raw, datetime.date | datetime.time | datetime.timedelta):
        return DateValue(str(raw).removesuffix(" 00:00:00"))
    try:
        return float(raw)  # type: ignore[arg-type]
    except (TypeError, OverflowError):
        return ErrorValue("#VALUE!")


@dataclass
class Sheet:
    """Only cells that hold something are kept. `merges` lists (top, left, bottom, right)."""

    name: str
    file: str = ""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    percents: set[tuple[int, int]] = field(default_factory=set)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    delimiter: str = ""
    size: int = 0

    @property
    def address(self) -> Address:
        return Address(self.name, file=self.file)

    def put(self, row: int, column: int, raw: object, formula: str | None = None) -> None:
        value = cell_value(raw)
        if value is None and formula is None:
            return
        self.size += 1
        if self.size > MAX_CELLS:
            raise refusal(
                self.address, f"the sheet has over {MAX_CELLS:,} filled cells; keep only what the model uses."
            )
        self.rows.setdefault(row, {})[column] = Cell(value, Address(self.name, row, column, self.file), formula)

    def fill(self, rows: Iterable[Iterable[object]], top: int = 1, left: int = 1) -> "Sheet":
        for row, values in enumerate(rows, top):
            for column, raw in enumerate(values, left):
                self.put(row, column, raw)
        return self

    def cell(self, row: int, column: int) -> Cell:
        return self.rows.get(row, {}).get(column) or Cell(None, Address(self.name, row, column, self.file))

    def cells(self) -> Iterator[Cell]:
        return (cell for row in self.rows.values() for cell in row.values())

    def is_percent(self, row: int, column: int) -> bool:
        return (row, column) in self.percents

    def merged_top(self, row: int, column: int) -> int:
        """The first row of the merged cell that reaches down to here, else this row."""
        return next((top for top, left, bottom, _ in self.merges if left == column and top < row <= bottom), row)


@dataclass
class Book:
    """Sheets are loaded when asked for, so that a large sheet which the model never uses costs nothing."""

    name: str
    sheet_names: list[str]
    load: Callable[[str], Sheet]
    defined_names: Callable[[], Mapping[tuple[str, str], str]] = dict
    hides_formulas: bool = False
    warnings: list[Problem] = field(default_factory=list)
    sources: list[Path] = field(default_factory=list)
    _loaded: dict[str, Sheet] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, sheets: Iterable[Sheet]) -> "Book":
        by_name = {sheet.name: sheet for sheet in sheets}
        return cls(name, list(by_name), by_name.__getitem__)

    @property
    def loaded(self) -> list[Sheet]:
        return list(self._loaded.values())

    def sheet(self, name: str) -> Sheet:
        if name not in self._loaded:
            self._loaded[name] = self.load(name)
        return self._loaded[name]

    def find(self, *labels: str) -> Sheet | None:
        """The user's sheet that has the first of these names to be found. Sheets of results do not count."""
        for label in labels:
            sheets = [self.sheet(name) for name in self.sheet_names if plain(name) == plain(label)]
            sheets = [sheet for sheet in sheets if sheet.cell(*MARK_CELL).value != sheet_mark(sheet.name)]
            if len(sheets) > 1:
                both = " and ".join(sheet.file or sheet.name for sheet in sheets)
                raise refusal(sheets[1].address, f"{both} could each be {label}; rename or remove one.")
            if sheets:
                return sheets[0]
        return None
