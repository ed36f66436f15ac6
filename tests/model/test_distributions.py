import math

import numpy as np
import pytest
from scipy import stats

from tests.support.models import build, results
from xlhemod.analysis.study import Study

LOG_SD = math.sqrt(math.log(1.04))
U = np.array([0.001, 0.1, 0.37, 0.9, 0.999])


def study(row):
    return Study(build(model_inputs=f"Parameter,Type,Value,Error,Low,High,Distribution\np,9,0.1\ncost,9,1\nx,{row}"))


@pytest.mark.parametrize(
    ("row", "truth"),
    [
        ("1,0.3,0.05", stats.beta(24.9, 58.1)),
        ("Probability,0.3,0.05", stats.beta(24.9, 58.1)),
        ("3,300,60", stats.gamma(25, scale=12)),
        ("5,0.8,0.1", stats.lognorm(0.1, scale=0.8)),
        ("5,1,,0.5,2", stats.lognorm(math.log(2) / stats.norm.ppf(0.975))),
        ("normal,5,,3,7", stats.norm(5, 2 / stats.norm.ppf(0.975))),
        ("lognormal,10,2", stats.lognorm(LOG_SD, scale=10 / math.sqrt(1.04))),
        (',,,,,"beta(2, 5)"', stats.beta(2, 5)),
        (',,,,,"gamma(300, 60)"', stats.gamma(25, scale=12)),
        (',,,,,"gamma(rate = 4, shape = 3)"', stats.gamma(3, scale=0.25)),
        (',,,,,"lognormal(meanlog = 1, sdlog = 0.5)"', stats.lognorm(0.5, scale=math.e)),
        (',,,,,"truncnormal(1, 0.1, upper = 1.05)"', stats.truncnorm(-np.inf, 0.5, 1, 0.1)),
        (',,,,,"truncnormal(0, 1, lower = 2)"', stats.truncnorm(2, np.inf)),
        (',,,,,"uniform(2, 5)"', stats.uniform(2, 3)),
        (',,,,,"triangle(0, 10, 2)"', stats.triang(0.2, 0, 10)),
        (',,,,,"logitnormal(0.5, 1.5)"', stats.johnsonsb(-0.5 / 1.5, 1 / 1.5)),
        (",,,,,poisson(3.5)", stats.poisson(3.5)),
    ],
)
def test_against_scipy_stats(row, truth):
    found = study(row)
    fitted = found.fitted["x"]
    assert fitted.percentile(U) == pytest.approx(truth.ppf(U), rel=1e-9)
    assert (fitted.mean, fitted.sd) == (pytest.approx(truth.mean(), rel=1e-7), pytest.approx(truth.std(), rel=1e-3))
    if row.startswith(",,"):
        assert found.parameters["x"].value == pytest.approx(truth.mean(), rel=1e-7)


def test_utility_and_binomial():
    assert study("4,0.6,0.12").fitted["x"].percentile(U) == pytest.approx(1 - stats.gamma(100 / 9, scale=0.036).isf(U))
    assert study(',,,,,"binomial(0.12, 500)"').fitted["x"].percentile(U) == pytest.approx(
        stats.binom(500, 0.12).ppf(U) / 500
    )


def test_dirichlet_shares_sum_to_one_with_the_right_spread():
    rows = "\n".join(f'{name},,"dirichlet(""g"", {count})"' for name, count in {"p": 2, "cost": 3, "z": 15}.items())
    draws = results({"Draws": 20000}, model_inputs=f"Parameter,Value,Distribution\n{rows}").psa.parameters
    assert draws.sum(axis=1).to_numpy() == pytest.approx(1)
    assert draws.var().to_numpy() == pytest.approx(stats.dirichlet([2, 3, 15]).var(), rel=0.05)


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("1,0.3,", "has no Error"),
        (",0.3,0.05", "has an Error but no Type"),
        (',2000,,,,"gamma(100, 20)"', "outside the central 99%"),
        ("1,0.3,0", None),
        ("1,1 - p,", None),
        (',1,,,,"truncnormal(1, 0.01, upper = 1)"', None),
    ],
)
def test_warnings(row, warning):
    found = [problem.message for problem in study(row).warnings]
    assert len(found) == bool(warning)
    assert not warning or warning in found[0]
