"""Press buttons and read what they wrote."""

from tests.support.calc_engine import properties
from xlhemod.excel.folders import scratch_folder
from xlhemod.excel.press import press


def click(book, action, expect_message=False):
    book.set_mock_caller()
    alerts = book.app.impl.alerts
    alerts.clear()
    press(action)
    log = scratch_folder() / "xlhemod error.txt"
    assert bool(alerts) == expect_message, log.read_text("utf-8") if log.exists() else alerts
    return alerts[0] if alerts else None


def named(book, name):
    return [row[0] for row in book.impl.document.NamedRanges.getByName(name).ReferredCells.DataArray]


def values(book, sheet):
    return book.sheets[sheet].used_range.impl.cells.DataArray


def words(book, sheet):
    return " ".join(str(value) for row in values(book, sheet) for value in row if value != "")


def find(book, sheet, text):
    """The row and column of the first cell with this text."""
    used = book.sheets[sheet].used_range
    places = ((r, row.index(text)) for r, row in enumerate(values(book, sheet)) if text in row)
    row, column = next(places)
    return used.row + row, used.column + column


def sheet_names(book):
    return [sheet.name for sheet in book.sheets]


def save(book, path):
    book.impl.document.storeToURL(path.as_uri(), properties(FilterName="Calc MS Excel 2007 XML"))
    return path
