"""Whatever a thing is called, its name is written as text and changes no number."""

import csv
import io
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

import xlhemod
from tests.support.ribbon import click, named, sheet_names, values
from xlhemod.analysis.study import Study
from xlhemod.report.heemod_csv import heemod_files

NAMES = ["=1+1", "@x", "a/b:c'[d]", 'say "x" & <b>{0}', "<r>&</r>", "{=1+1}", "Long name " * 30 + "end"]
ERRORS = 4  # LibreOffice's FormulaResult.ERROR
every_name = pytest.mark.parametrize("name", NAMES, ids=lambda name: name[:12])


def workbook_using(name, path):
    """The name is that of a strategy, a state and a subgroup, begins a parameter's and an outcome's, and is the title."""
    sheets = {
        "Model Inputs": [
            ["Parameter", "Type", "Value", "Error", "Description", "Dashboard"],
            ["p", 1, 0.1, 0.02, name, "yes"],
            [f"{name} price", 3, 100, 10, None, "yes"],
        ],
        "Strategies": [["Strategy", "Cost"], ["Usual", 0], [name, f"`{name} price`"]],
        "States": [["State", "Cost", "Utility", f"{name} days"], [name, 10, 0.8, 1], ["Dead", 0, 0, 0]],
        "Transitions": [
            ["From", "To", "Probability", "Strategy"],
            [name, "Dead", "p", "Usual"],
            [name, "Dead", "p / 2", name],
        ],
        "Subgroups": [["Subgroup", "Weight", "p"], [name, 1, 0.2], ["Others", 1, 0.1]],
        "Settings": [["Setting", "Value"], ["Cycles", 3], ["Draws", 10], ["Title", name], ["Currency", name]],
    }
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    workbook.save(path)
    return path


def assert_well_formed(path):
    with zipfile.ZipFile(path) as archive:
        for part in archive.namelist():
            if part.endswith((".xml", ".rels")):
                ElementTree.fromstring(archive.read(part))
    workbook = openpyxl.load_workbook(path)
    cells = [cell for sheet in workbook for row in sheet for cell in row if cell.value is not None]
    # Excel calls a file damaged if a number format is longer.
    assert max(len(cell.number_format) for cell in cells) <= 255
    return cells


@every_name
def test_the_results_workbook(name, tmp_path):
    xlhemod.run(xlhemod.load(workbook_using(name, tmp_path / "model.xlsx"))).to_excel(tmp_path / "results.xlsx")
    cells = assert_well_formed(tmp_path / "results.xlsx")
    assert {cell.data_type for cell in cells if str(cell.value).strip() == name} == {"s"}
    assert not [
        cell.value for cell in cells if cell.data_type == "f" and name in str(getattr(cell.value, "text", cell.value))
    ]


@every_name
def test_the_reviewers_workbook(name, tmp_path, review):
    model = xlhemod.load(workbook_using(name, tmp_path / "model.xlsx"))
    opened = review(model, draws=3)
    assert_well_formed(opened.path)
    opened.assert_matches(model)
    opened.assert_draws_match(2)
    assert name in opened.says("Results")
    errors = {cell.String for sheet in opened.document.Sheets for cell in sheet.queryFormulaCells(ERRORS).Cells}
    # Charts are given #N/A on purpose, for the points that they leave out.
    assert errors <= {"#N/A"}


@every_name
def test_heemods_files(name, tmp_path):
    files = heemod_files(Study(xlhemod.load(workbook_using(name, tmp_path / "model.xlsx"))), {})
    assert {"psa_values.csv", "icer_by_group.csv"} <= set(files)
    for data in files.values():
        fields = {field for row in csv.reader(io.StringIO(data.decode())) for field in row}
        assert (f"'{name}" if name[0] in "=@" else name) in fields
        assert not [field for field in fields if field.startswith(("=", "@"))]


@pytest.mark.parametrize("name", NAMES[:4])
def test_the_live_sheets(name, tmp_path, excel):
    path = workbook_using(name, tmp_path / "model.xlsx")
    book = excel.books.open(path)
    for action in ("run_psa", "subgroups", "one_way"):
        click(book, action)
        assert "Problems" not in sheet_names(book)
        assert any(name in str(value) for row in values(book, book.sheets.active.name) for value in row)
    assert named(book, "xlhemod_cost") == pytest.approx(xlhemod.run(xlhemod.load(path)).base_case.cost.tolist())
