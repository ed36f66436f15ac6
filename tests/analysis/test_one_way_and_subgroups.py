import openpyxl
import pytest
from scipy import stats

from tests.support.models import refused, results

ONE_CYCLE = {"Cycles": 1, "Threshold": 100}


def test_ranges_percentiles_and_derived_rows():
    inputs = "Parameter,Type,Value,Error,Low,High\np,9,0.1\nunit,3,100,10\ncost,,2 * unit,,1,5"
    table = results(ONE_CYCLE, model_inputs=inputs).one_way.set_index(["parameter", "end"])["cost"]
    low, high = 2 * stats.gamma(100).ppf([0.025, 0.975])
    assert table.to_dict() == pytest.approx(
        {("unit", "low"): low, ("unit", "high"): high, ("cost", "low"): 1, ("cost", "high"): 5}
    )


def test_a_dirichlets_other_shares_make_room():
    inputs = 'Parameter,Value,Low,High,Distribution\np,,0.1,0.4,"dirichlet(g, 1)"\ncost,,,,"dirichlet(g, 3)"'
    table = results(ONE_CYCLE, model_inputs=inputs).one_way
    assert table[table.parameter == "p"].cost.tolist() == pytest.approx([0.9, 0.6])


def test_an_invalid_end_is_a_warning_and_a_gap():
    found = results(model_inputs="Parameter,Value,Low,High\np,0.1,0,1.5\ncost,100").to_dict()
    assert found["one_way"]["p"]["high"]["Base case"]["cost"] is None
    assert found["one_way"]["p"]["low"]["Base case"]["cost"] == 1000
    assert "no result for p = 1.5" in found["warnings"][0]


def test_the_tornado_is_in_net_benefit_across_quadrants(tmp_path):
    inputs = "Parameter,Value,Low,High\np,0.1\ncost,1\ngain,1,-1,2\nprice,50,60,70"
    results(ONE_CYCLE, model_inputs=inputs, strategies="Strategy,Cost,QALY\nOld\nNew,price,gain").to_excel(
        tmp_path / "r.xlsx"
    )
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["One-way"]
    rows = {row[0]: row[4:9] for row in sheet.values}
    assert rows["gain"] == (pytest.approx(-150), pytest.approx(150), pytest.approx(300), "dominated", pytest.approx(25))
    assert rows["price"][:2] == pytest.approx((40, 30))
    assert not sheet._charts[0].overlap, "both ends of price fall on one side, so one bar must not hide the other"


def test_subgroups_share_their_draws_and_are_weighted():
    inputs = 'Parameter,Type,Value,Error\np,9,0.1\nunit,3,100,10\nsize,9,1\nsex,,"""F"""\ncost,,"unit * size * ifelse(sex == ""M"", 2, 1)"'
    found = results(
        ONE_CYCLE | {"Draws": 50}, model_inputs=inputs, subgroups="Subgroup,Weight,size,sex\nA,30,3,\nB,10,,M"
    )
    table = found.subgroups.set_index("subgroup")
    assert table.cost.to_dict() == pytest.approx({"A": 300, "B": 200, "combined": 275})
    assert table.psa_cost.tolist() == pytest.approx(table.cost * found.psa.parameters["unit"].mean() / 100)


def test_a_subgroups_value_is_never_hidden_by_a_distribution():
    inputs = 'Parameter,Value,Distribution\np,0.1\ncost,100,"gamma(100, 10)"'
    found = results(ONE_CYCLE | {"Draws": 9}, model_inputs=inputs, subgroups="Subgroup,cost\nA,7")
    assert found.subgroups.psa_cost.tolist() == pytest.approx([7, 7])
    assert "fixed there in the PSA" in found.warnings[0]


def test_a_fault_names_its_subgroup():
    assert "in the subgroup Old: in cycle 1, the probability" in refused(subgroups="Subgroup,p\nYoung,0.1\nOld,2")
    assert "Subgroups!B1: there is no parameter called cots; did you mean cost?" in refused(
        subgroups="Subgroup,cots\nA,1"
    )
