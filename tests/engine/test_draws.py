import re

import numpy as np
import pytest
from scipy import stats

import xlhemod
from tests.support.models import WORKBOOKS, refused, results
from xlhemod.analysis.study import Study, with_run_settings
from xlhemod.engine.chunks import Execution

INPUTS = "Parameter,Type,Value,Error\np,1,0.1,0.02\ncost,3,100,10"


def test_each_draw_is_the_closed_form_of_its_parameters():
    psa = results({"Draws": 500}, model_inputs=INPUTS).psa
    p, cost = psa.parameters["p"], psa.parameters["cost"]
    assert psa.costs["Base case"].to_numpy() == pytest.approx(cost * (1 - (1 - p) ** 10) / p)
    assert stats.kstest(cost, stats.gamma(100).cdf).pvalue > 0.001


def test_other_rows_and_more_draws_move_no_draw_but_a_seed_does():
    first = results({"Draws": 50}, model_inputs=INPUTS).psa.parameters
    more = results({"Draws": 80}, model_inputs=INPUTS.replace("\np,", "\nnew,3,5,1\np,")).psa.parameters
    assert more.loc[:50, ["p", "cost"]].equals(first)
    assert not np.isin(results({"Draws": 50, "Seed": 2}, model_inputs=INPUTS).psa.parameters, first).any()


@pytest.mark.parametrize("name", ["hip", "hiv", "wxyz"])
def test_chunk_size_changes_no_bit(name):
    model = with_run_settings(xlhemod.load(WORKBOOKS / f"{name}.xlsx"), 23, None)
    whole, *parts = (Study(model, Execution(chunk_size=size)).psa.figures.columns for size in (None, 1, 11))
    assert all(np.array_equal(whole, part) for part in parts)


def test_invalid_draws_stop_the_run_or_are_dropped_but_never_clipped():
    sheets = {"samples": "p\n0.1\n1.2\n0.5\n-0.1", "transitions": "From,To,Probability\nAlive,Dead,p"}
    message = refused({"Draws": None}, **sheets)
    assert re.match(
        r"Transitions!C2: in 2 of 4 draws \(first in draw 2\): in cycle 1, .* Alive to Dead is 1.2", message
    )
    dropped = results({"Draws": None, "Invalid draws": "drop", "Cycles": 2}, **sheets)
    assert dropped.psa.costs["Base case"].to_dict() == pytest.approx({1: 190, 3: 150})
    assert "2 of 4 draws were invalid and dropped" in dropped.warnings[0]


def test_samples_are_used_again_with_a_warning():
    found = results({"Draws": 5}, samples="Draw,p\n1,0.1\n2,0.2")
    assert found.psa.parameters["p"].tolist() == [0.1, 0.2, 0.1, 0.2, 0.1]
    assert "used again" in found.warnings[0]


def test_the_horizon_and_the_discount_rate_may_vary_by_draw():
    inputs = "Parameter,Value\np,0\ncost,1\nyears,1\nrate,0"
    settings = {"Draws": None, "Cycles": "years", "Discount costs": "rate"}
    found = results(settings, model_inputs=inputs, samples="years,rate\n3,0\n2,0.25\n3,0.25")
    assert found.psa.costs["Base case"].tolist() == pytest.approx([3, 1.8, 2.44])
