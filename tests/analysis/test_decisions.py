import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlhemod.analysis.acceptability import decide
from xlhemod.analysis.incremental import incremental, pairwise

F, D, E = "frontier", "dominated", "extendedly dominated"


@pytest.mark.parametrize(
    ("costs", "effects", "want"),
    [
        ([0, 30, 65, 105, 110], [0, 1, 2, 3, 10], [(0, F, None), (1, E, None), (2, E, None), (3, E, None), (4, F, 11)]),
        ([5, 1, 9], [1, 3, 2], [(1, F, None), (0, D, None), (2, D, None)]),
        ([5, 5], [1, 2], [(1, F, None), (0, D, None)]),
        ([9, 5], [1, 1], [(1, F, None), (0, D, None)]),
        ([5, 5], [1, 1], [(0, F, None), (1, D, None)]),
        ([9, 5], [0, 0], [(1, F, None), (0, D, None)]),
        ([5, 9], [0.3, 0.1 + 0.2], [(0, F, None), (1, D, None)]),
        ([5], [1], [(0, F, None)]),
        ([0, 10, 20], [0, 1, 2], [(0, F, None), (1, F, 10), (2, F, 10)]),
    ],
)
def test_incremental(costs, effects, want):
    assert [(step.strategy, step.status, step.icer) for step in incremental(costs, effects)] == want


@given(st.integers(0, 10**6))
def test_the_frontier_holds_the_best_option_at_every_threshold(seed):
    costs, effects = np.random.default_rng(seed).random((2, 7))
    frontier = [step for step in incremental(costs, effects) if step.status == F]
    for threshold in np.geomspace(1e-3, 1e3, 50):
        chosen = [step.strategy for step in frontier if (step.icer or 0) <= threshold][-1]
        assert chosen == np.argmax(threshold * effects - costs)


def test_quadrants():
    assert pairwise(-10, -2) == (5, "cheaper and less effective")
    assert [pairwise(*pair) for pair in [(-1, 1), (0, 1), (1, 0)]] == [
        (None, "dominant"),
        (None, "dominant"),
        (None, "dominated"),
    ]


def test_the_choice_follows_expected_net_benefit_not_probability():
    decision = decide(np.zeros((2, 4)), np.array([[1.0, 1, 1, 1], [0, 0, 0, 8]]), 1)
    assert (decision.probabilities.tolist(), decision.choice, decision.evpi) == ([0.75, 0.25], 1, 0.75)


def test_identical_strategies_share_the_probability():
    assert decide(np.ones((2, 3)), np.ones((2, 3)), 5).probabilities.tolist() == [0.5, 0.5]
