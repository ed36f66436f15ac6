import zipfile

import openpyxl
import pytest

import xlhemod
from tests.support.models import WORKBOOKS, results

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
