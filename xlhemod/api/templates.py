"""The starter model and the examples, as workbooks."""

from xlhemod.examples import FOLDER
from xlhemod.read.cells import Book, Sheet
from xlhemod.read.files import open_book
from xlhemod.read.layout import LAYOUTS
from xlhemod.report.model_workbook import model_workbook

_ORDER = ["Model Inputs", "Strategies", "States", "Transitions", "Settings"]


def _typed(value: object) -> object:
    try:
        return float(value) if isinstance(value, str) and value[-1].isdigit() and "_" not in value else value
    except ValueError:
        return value


def _rows(sheet: Sheet) -> list[list[object]]:
    width = max((max(row) for row in sheet.rows.values()), default=0)
    return [[_typed(sheet.cell(row, column).value) for column in range(1, width + 1)] for row in sorted(sheet.rows)]


def book_as_workbook(book: Book) -> bytes:
    order = [*_ORDER, *(layout.name for layout in LAYOUTS), *book.sheet_names]
    return model_workbook(
        {name: _rows(book.sheet(name)) for name in sorted(book.sheet_names, key=order.index)}, book.name
    )


def example_workbook(name: str) -> bytes:
    return book_as_workbook(open_book(FOLDER / name))
