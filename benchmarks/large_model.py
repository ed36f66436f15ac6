"""A large model: by default 30 states, 4 strategies, 520 weekly cycles, 200 parameters and one 52-step clock."""

import csv
from pathlib import Path

import numpy as np


def write_large_model(folder: Path, states: int = 30, cycles: int = 520) -> Path:
    """People move on one or two states, move back or die. Death rises with time, and each strategy has its own cohort."""
    rng, living = np.random.default_rng(1), range(states - 1)
    inputs: list[list[object]] = [["Parameter", "Type", "Value", "Error"]]

    def parameter(name: str, kind: str, low: float, high: float) -> str:
        value = rng.uniform(low, high)
        inputs.append([name, kind, value, value / 10])
        return name

    effects = ", ".join(f"T{arm} = {parameter(f'hr_{arm}', 'ratio', 0.6, 0.9)}" for arm in (1, 2, 3))
    inputs.append(["effect", "", f"dispatch_strategy(T0 = 1, {effects})", ""])
    inputs.append(["ageing", "", "exp(0.08 * model_time * cycle_length)", ""])
    rows: list[list[object]] = [["State", "Cost", "Utility", "State time limit"]]
    moves: list[list[object]] = [["From", "To", "Probability"]]
    for s in living:
        cost = (
            f"{parameter(f'c_care_{s}', 'gamma', 20, 200)} + {parameter(f'c_drug_{s}', 'gamma', 5, 50)}"
            if s < 23
            else parameter(f"c_care_{s}", "gamma", 20, 200)
        )
        rows.append([f"S{s}", cost, parameter(f"u_{s}", "beta", 0.4, 0.8), 52 if s == 1 else ""])
        onward = f"{parameter(f'on_{s}', 'beta', 0.02, 0.08)} * effect" + " * state_time^-0.3" * (s == 1)
        for step, probability in (
            (1, onward),
            (2, parameter(f"skip_{s}", "beta", 0.002, 0.01)),
            (-1, parameter(f"back_{s}", "beta", 0.005, 0.02)),
        ):
            moves.append([f"S{s}", f"S{(s + step) % len(living)}", probability])
        moves.append([f"S{s}", "Dead", f"{parameter(f'die_{s}', 'beta', 0.0005, 0.003)} * ageing"])
    settings = {"Cycles": cycles, "Cycle length": "1 week", "Discount costs": 0.035, "Discount outcomes": 0.035}
    sheets = {
        "model_inputs": inputs,
        "states": [*rows, ["Dead", 0, 0, ""]],
        "transitions": moves,
        "strategies": [["Strategy"], *([f"T{arm}"] for arm in range(4))],
        "settings": [["Setting", "Value"], *map(list, settings.items())],
    }
    folder.mkdir(parents=True)
    for name, table in sheets.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table)
    return folder
