import openpyxl
import pytest

from tests.support.models import WORKBOOKS
from tests.support.reference import REFERENCE, assert_agrees
from xlhemod.examples import EXAMPLES


@pytest.mark.parametrize("name", ["wxyz", "sick_sicker", "hiv", "hip", "darth", "sick_sicker_samples"])
def test_published_models(cli, name):
    case = REFERENCE / "models" / name
    assert_agrees(cli, WORKBOOKS / f"{name}.xlsx" if name in EXAMPLES else case, case)


def test_a_real_xls_with_inputs_alone(cli, outside, tmp_path):
    done = cli("run", outside / "workbooks" / "wxyz_model" / "Model Inputs.xls")
    assert "a full run needs a States sheet, a Transitions sheet and Cycles" in done.stderr
    rows = {row[0]: row for row in openpyxl.load_workbook(tmp_path / "Model Inputs results.xlsx")["Parameters"].values}
    assert rows["P_WtoX"][2:4] == pytest.approx((24.9, 58.1))


GENERATED = sorted((REFERENCE / "generated").iterdir())


@pytest.mark.parametrize("case", GENERATED, ids=lambda case: case.name)
def test_random_models_in_both_forms_and_converted_agree_with_heemod(cli, case):
    assert cli("convert", case / "heemod", "-o", "converted.xlsx").exit_code == 0
    for model in (case / "native", case / "heemod", "converted.xlsx"):
        assert_agrees(cli, model, case)


@pytest.mark.parametrize(
    ("name", "fix"), [("thr", []), ("thr_2016", ["--set", "Cycles=40"]), ("depression", ["--set", "Wage=5000"])]
)
def test_other_peoples_heemod_models(cli, outside, name, fix):
    case = outside / "heemod" / name
    assert cli("convert", case, "-o", "converted.xlsx", *fix).exit_code == 0
    for model in (case, "converted.xlsx"):
        assert_agrees(cli, model, case)
