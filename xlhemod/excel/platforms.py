"""The few things that xlwings does not wrap, in COM's spelling and in AppleScript's."""

import sys
from decimal import Decimal
from pathlib import Path
from typing import Any


def _get(thing: Any, com_name: str, apple_name: str) -> Any:
    return getattr(thing.api, apple_name).get() if sys.platform == "darwin" else getattr(thing.api, com_name)


def structure_is_protected(book: Any) -> bool:
    return bool(_get(book, "ProtectStructure", "protect_structure"))


def contents_are_protected(sheet: Any) -> bool:
    return bool(_get(sheet, "ProtectContents", "protect_contents"))


def as_rows(values: Any, height: int) -> list[list[Any]]:
    """Excel hands over a scalar for one cell and, on a Mac, a flat list for one row or column."""
    if not isinstance(values, list | tuple):
        return [[values]]
    if isinstance(values[0], list | tuple):
        return [list(row) for row in values]
    return [list(values)] if height == 1 else [[value] for value in values]


def exact_values(cells: Any) -> list[list[Any]]:
    """Errors come as their text, never as blanks, and money keeps all its digits."""
    rows: list[list[Any]] = cells.options(ndim=2, err_to_str=True).value
    # A cell formatted as currency arrives cut to four places: as a Decimal on Windows, and as a float on a Mac.
    if sys.platform == "darwin" or any(isinstance(value, Decimal) for row in rows for value in row):
        exact = as_rows(_get(cells, "Value2", "value2"), len(rows))
        pairs = [zip(row, better, strict=True) for row, better in zip(rows, exact, strict=True)]
        rows = [[good if isinstance(value, Decimal | float) else value for value, good in row] for row in pairs]
    # xlwings knows only the older errors; on Windows #SPILL! and its kin arrive as large negative integers.
    return [
        ["#VALUE!" if isinstance(value, int) and value < -2_000_000_000 else value for value in row] for row in rows
    ]


def choose_file(app: Any, title: str) -> Path | None:
    """Excel's own Open dialog. None if the user cancels."""
    chosen = app.api.get_open_filename() if sys.platform == "darwin" else app.api.GetOpenFilename(Title=title)
    if not isinstance(chosen, str) or not chosen:
        return None
    # Older versions of Excel for Mac answer with Disk:Folder:File.
    return Path("/Volumes", *chosen.split(":")) if sys.platform == "darwin" and "/" not in chosen else Path(chosen)
