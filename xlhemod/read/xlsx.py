"""Read .xlsx and .xlsm files, with each formula beside the value that Excel saved for it."""

import io
import re
import warnings
import zipfile
from functools import cached_property
from typing import Any

from xlhemod.read.cells import Book, ErrorValue, Sheet

_EMPTY_CELL = re.compile(rb'<c r="[^>]*(?:/>|></c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^>]*(?:/>|></row>)')
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


def _without_empty_cells(archive: zipfile.ZipFile) -> io.BytesIO:
    """A sheet formatted down to its last row holds a million empty rows, which openpyxl would take long over."""
    slim = io.BytesIO()
    with zipfile.ZipFile(slim, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            if name.endswith((".xml", ".rels")):
                data = archive.read(name)
                if "worksheets/" in name and b"<c>" not in data and b"<row>" not in data:
                    data = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", data))
                copy.writestr(name, data)
    return slim


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._slim = _without_empty_cells(archive)
        self.formulas = self._open(data_only=False)

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):
            return openpyxl.load_workbook(self._slim, read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _values(self) -> Any:
        return self._open(data_only=True)

    def defined_names(self) -> dict[tuple[str, str], str]:
        scopes = [("", self.formulas), *((sheet.title, sheet) for sheet in self.formulas.worksheets)]
        return {
            (title, name): entry.attr_text for title, scope in scopes for name, entry in scope.defined_names.items()
        }

    def sheet(self, name: str) -> Sheet:
        from openpyxl.utils import range_boundaries

        sheet, formulas = Sheet(name), {}
        for cell in _filled(self.formulas[name]):
            if cell.data_type == "f":
                formulas[cell.row, cell.column] = text = str(getattr(cell.value, "text", cell.value))
                sheet.put(cell.row, cell.column, None, text if text.startswith("=") else "=TABLE()")
            else:
                sheet.put(cell.row, cell.column, _value(cell))
            if cell.has_style and is_percent_format(cell.number_format or ""):
                sheet.percents.add((cell.row, cell.column))
        for cell in _filled(self._values[name]) if formulas else ():
            if (cell.row, cell.column) in formulas:
                sheet.put(cell.row, cell.column, _value(cell), sheet.cell(cell.row, cell.column).formula)
        # A read-only sheet does not list its merged cells.
        for area in _MERGE.findall(zipfile.ZipFile(self._slim).read(self.formulas[name]._worksheet_path)):
            left, top, right, bottom = (int(edge or 0) for edge in range_boundaries(area.decode()))
            sheet.merges.append((top, left, bottom, right))
        return sheet


def _value(cell: Any) -> object:
    return ErrorValue(str(cell.value)) if cell.data_type == "e" else cell.value


def _filled(worksheet: Any) -> Any:
    worksheet.reset_dimensions()
    with warnings.catch_warnings(action="ignore"):
        for row in worksheet.iter_rows():
            yield from (cell for cell in row if cell.value is not None)


def read_xlsx(archive: zipfile.ZipFile, name: str) -> Book:
    workbook = _Workbook(archive)
    titles = [sheet.title for sheet in workbook.formulas.worksheets]
    return Book(name, titles, workbook.sheet, workbook.defined_names)
