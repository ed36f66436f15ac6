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
