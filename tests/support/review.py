"""A reviewer's workbook, open in LibreOffice and recalculated."""

from contextlib import contextmanager

import pytest

import xlhemod
from tests.support.calc_engine import properties


class Review:
    def __init__(self, desktop, model, path, draws):
        self.results, self.path = xlhemod.run(model, draws=draws), path
        self.results.export(path, draws)
        self.document = desktop.loadComponentFromURL(path.as_uri(), "_blank", 0, properties(Hidden=True))
        self.document.calculateAll()

    def rows(self, sheet):
        found = self.document.Sheets.getByName(sheet)
        cursor = found.createCursor()
        cursor.gotoEndOfUsedArea(False)
        return found.getCellRangeByPosition(0, 0, cursor.RangeAddress.EndColumn, cursor.RangeAddress.EndRow).DataArray

    def cell(self, sheet, label, heading):
        """In the first row that holds `label`, under the first `heading`."""
        rows = self.rows(sheet)
        column = next(row.index(heading) for row in rows if heading in row)
        row = next(place for place, row in enumerate(rows) if label in row[:2])
        return self.document.Sheets.getByName(sheet).getCellByPosition(column, row)

    @contextmanager
    def typed(self, sheet, label, value, heading="Value"):
        cell = self.cell(sheet, label, heading)
        before, cell.Formula = cell.Formula, str(value)
        yield
        cell.Formula = before

    def named(self, name):
        return [row[0] for row in self.document.NamedRanges.getByName(name).ReferredCells.DataArray]

    @property
    def verdict(self):
        return self.named("reconciliation")[0]

    def says(self, sheet):
        return " ".join(value for row in self.rows(sheet) for value in row if isinstance(value, str))

    def assert_totals(self, costs, effects, tolerance=1e-9):
        assert self.named("total_cost") == pytest.approx(list(costs), rel=tolerance)
        assert self.named("total_effect") == pytest.approx(list(effects), rel=tolerance)

    def assert_matches(self, model):
        figures = xlhemod.run(model).base_case
        self.assert_totals(figures.cost, figures.effect)

    def assert_draws_match(self, *numbers, psa=None):
        psa = psa or self.results.psa
        for number in numbers:
            with self.typed("Settings", "Draw", number):
                self.assert_totals(psa.costs.loc[number], psa.effects.loc[number], 1e-7)
