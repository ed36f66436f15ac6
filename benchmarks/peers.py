"""Other ways to run the Sick-Sicker PSA, on given draws. Each gives an array of (cost or QALYs, strategy, draw)."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import xlhemod


def heormodel(draws: pd.DataFrame) -> np.ndarray:
    from heormodel.models.markov import CohortSpec, MarkovModel

    def arm(p: pd.Series, name: str) -> CohortSpec:
        sick, sicker = (1 - (1 - p["p_HD"]) ** p[ratio] for ratio in ("hr_S1", "hr_S2"))
        moves = np.array(
            [[0, p["p_HS1"], 0, p["p_HD"]], [p["p_S1H"], 0, p["p_S1S2"], sick], [0, 0, 0, sicker], [0, 0, 0, 0]]
        )
        drug, utility = (200, p["u_Trt"]) if name == "treated" else (0, p["u_S1"])
        costs, utilities = [p["c_H"], p["c_S1"] + drug, p["c_S2"] + drug, 0], [p["u_H"], utility, p["u_S2"], 0]
        return CohortSpec(moves + np.diag(1 - moves.sum(axis=1)), np.array(costs), np.array(utilities))

    model = MarkovModel(
        states=("well", "sick", "sicker", "dead"),
        interventions=("untreated", "treated"),
        transitions_and_rewards=arm,
        n_cycles=85,
        discount_rate=0.035,
        cycle_correction="none",
    )
    outcomes = model.evaluate(draws.rename_axis("iteration"))
    return np.array(
        [table[["untreated", "treated"]].to_numpy().T for table in (outcomes.costs_wide(), outcomes.effects_wide())]
    )


def spreadsheet(model_file: Path, draws: int) -> tuple[np.ndarray, float]:
    """LibreOffice recalculates our export for one draw after another, as a macro would. Also gives the loop's seconds."""
    from tests.support.calc_engine import running_calc
    from tests.support.review import Review

    with tempfile.TemporaryDirectory() as folder, running_calc(Path(folder, "profile")) as desktop:
        book = Review(desktop, xlhemod.load(model_file), Path(folder, "review.xlsx"), draws)
        selector, found, began = book.cell("Settings", "Draw", "Value"), [], time.perf_counter()
        for draw in range(1, draws + 1):
            selector.Value = draw
            found.append([book.named("total_cost"), book.named("total_effect")])
        seconds = time.perf_counter() - began
        book.document.close(True)
    return np.moveaxis(found, 0, -1), seconds
