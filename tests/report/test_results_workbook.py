import zipfile

import openpyxl
import pytest

import xlhemod
from tests.support.models import WORKBOOKS, results
from xlhemod.report.formats import shown

SAMPLED = "Parameter,Type,Value,Error\np,1,0.1,0.02\ncost,3,100,10"


def saved(found, folder):
    found.to_excel(folder / "out.xlsx")
    return openpyxl.load_workbook(folder / "out.xlsx")


def words(sheet):
    return " ".join(str(value) for row in sheet.values for value in row if value is not None)


def named(workbook, name):
    ((sheet, cells),) = workbook.defined_names[name].destinations
    return [row[0].value for row in workbook[sheet][cells]]


def test_wxyz(tmp_path):
    workbook = saved(xlhemod.run(xlhemod.load(WORKBOOKS / "wxyz.xlsx"), draws=1500), tmp_path)
    pages = [
        "Summary",
        "Parameters",
        "Trace B",
        "Trace A",
        "Totals",
        "Plane",
        "Frontier",
        "Acceptability",
        "EVPI",
        "Draws",
    ]
    assert [name for name in workbook.sheetnames if name in pages] == pages
    assert named(workbook, "xlhemod_cost") == pytest.approx([10281.3322456814, 15107.3191861788])
    assert "At $50,000 per QALY, A is the most cost-effective option" in words(workbook["Summary"])
    assert "first 1,000 of 1,500 draws" in words(workbook["Plane"])
    assert "first 1,000 of 1,500 draws" in words(workbook["Draws"])
    discounted = [row[-3] for row in workbook["Trace B"].iter_rows(min_row=6, values_only=True)]
    assert sum(filter(None, discounted)) == pytest.approx(1000 * 10281.3322456814)
    for sheet in workbook:
        assert sheet.freeze_panes
        assert all(chart.x_axis.title and chart.y_axis.title for chart in sheet._charts)
    assert len(workbook["Parameters"]._charts) == 15
    assert not any("media" in name for name in zipfile.ZipFile(tmp_path / "out.xlsx").namelist())


@pytest.mark.parametrize(
    ("strategies", "utility", "says"),
    [
        ("A,0,0", 1, "A is the only strategy"),
        ("A,0,0\nB,-5,-1", 1, "cheaper and less effective"),
        ("A,0,0\nB,0,0", 1, "A and B are equally cost-effective"),
        ("A,0,0\nB,-5,1\nC,5,0", 1, "dominated by B"),
        ("A,5,0\nB,0,0", 0, "B is the most cost-effective"),
    ],
)
@pytest.mark.parametrize(("draws", "threshold"), [(0, 100), (1, 100), (20, 0.0)])
def test_awkward_comparisons(tmp_path, strategies, utility, says, draws, threshold):
    sheets = {
        "strategies": f"Strategy,Cost,QALY\n{strategies}",
        "states": f"State,Cost,Utility\nAlive,cost,{utility}\nDead,0,0",
    }
    found = results({"Draws": draws, "Threshold": threshold}, model_inputs=SAMPLED, **sheets)
    assert says in words(saved(found, tmp_path)["Summary"])


def test_the_fingerprint_follows_the_inputs_and_not_the_format():
    def fingerprint(source, **overrides):
        return xlhemod.run(xlhemod.load(source, overrides), draws=0).to_dict()["fingerprint"]

    same = fingerprint(WORKBOOKS.parent / "xlhemod" / "examples" / "hip")
    assert fingerprint(WORKBOOKS / "hip.xlsx") == same != fingerprint(WORKBOOKS / "hip.xlsx", cNP1=580)


TWO_STRATEGIES = {
    "strategies": "Strategy,Cost,QALY\nA,0,0\nB,extra,1",
    "states": "State,Cost,Utility\nAlive,10,1\nDead,0,0",
    "model_inputs": "Parameter,Value,Low,High\np,0.1,,\nextra,100,84.7,127.1",
}


def cells_of(sheet):
    return {cell.value: cell for row in sheet.iter_rows() for cell in row}


@pytest.mark.parametrize(
    ("value", "seen"), [(0.000004, "0.00000400"), (-0.00002, "-0.0000200"), (-1234.5, "-1,234.50")]
)
def test_a_parameter_of_any_size_keeps_its_digits(tmp_path, value, seen):
    found = results(model_inputs=f"Parameter,Value\np,0.1\ncost,100\nodd,{value}")
    assert shown(value, cells_of(saved(found, tmp_path)["Parameters"])[value].number_format) == seen


def test_long_text_wraps_and_is_not_cut_off(tmp_path):
    description = "A source that takes many words to cite. " * 4 + "End"
    found = results(model_inputs=f"Parameter,Value,Description\np,0.1,{description}\ncost,100,Short")
    sheet = saved(found, tmp_path)["Parameters"]
    cell = cells_of(sheet)[description]
    assert cell.alignment.wrap_text
    assert sheet.row_dimensions[cell.row].height >= 30


@pytest.mark.parametrize(
    ("value", "code", "seen"), [(0.9725, "0.0%", "97.3%"), (2.5, "#,##0", "3"), (1.005, "0.00", "1.01")]
)
def test_sentences_round_as_excel_does(value, code, seen):
    assert shown(value, code) == seen


def test_a_cohort_of_one_is_not_rounded_to_tenths(tmp_path):
    sheet = saved(results({"Cohort": 1}, **TWO_STRATEGIES), tmp_path)["Trace A"]
    heading = next(cell for cell in sheet[5] if cell.value == "Alive")
    cell = sheet.cell(heading.row + 4, heading.column)
    assert shown(cell.value, cell.number_format) == "0.7290"


def test_the_tornado_has_no_bars_for_parameters_that_cancel_out(tmp_path):
    # Treatment changes no move, so three costs and two utilities are the same under both strategies.
    found = xlhemod.run(xlhemod.load(WORKBOOKS / "sick_sicker.xlsx"), draws=0)
    assert "the 8 widest of 13 parameters" in words(saved(found, tmp_path)["One-way"])


def test_a_threshold_chart_has_its_ticks_at_round_values(tmp_path):
    found = results({"Threshold": 110, "Threshold analysis": "extra"}, **TWO_STRATEGIES)
    (chart,) = saved(found, tmp_path)["Thresholds"]._charts
    assert (chart.x_axis.scaling.min, chart.x_axis.scaling.max) == (80, 130)
