"""Two of the examples as a NumPy programmer would write them, each for that model alone and with no checks.

Each takes a mapping of parameter draws and gives an array of (cost or QALYs, strategy, draw).
"""

from collections.abc import Callable, Mapping

import numpy as np

Draws = Mapping[str, np.ndarray]
_CHUNK = 8192
_DEATH_RISKS_OF_WOMEN = {55: 0.0067, 65: 0.0193, 75: 0.0535, 85: 0.1548}


def _at_most_one(rng: np.random.Generator, mean: float, sd: float, n: int) -> np.ndarray:
    values = rng.normal(mean, sd, n)
    while len(over := np.flatnonzero(values > 1)):
        values[over] = rng.normal(mean, sd, len(over))
    return values


def draw_sick_sicker(rng: np.random.Generator, n: int) -> Draws:
    betas = {"p_HS1": (30, 170), "p_S1H": (60, 60), "p_S1S2": (84, 716), "p_HD": (10, 1990)}
    gammas = {"c_H": (100, 20), "c_S1": (177.8, 22.5), "c_S2": (225, 66.7)}
    utilities = {"u_H": (1, 0.01), "u_S1": (0.75, 0.02), "u_S2": (0.5, 0.03), "u_Trt": (0.95, 0.02)}
    return {
        **{name: rng.beta(a, b, n) for name, (a, b) in betas.items()},
        **{name: rng.gamma(shape, scale, n) for name, (shape, scale) in gammas.items()},
        **{name: _at_most_one(rng, mean, sd, n) for name, (mean, sd) in utilities.items()},
        "hr_S1": rng.lognormal(np.log(3), 0.01, n),
        "hr_S2": rng.lognormal(np.log(10), 0.02, n),
    }


def sick_sicker(p: Draws) -> np.ndarray:
    """Each strategy is traced, as in any general program, though here they share a cohort."""
    survive_sick, survive_sicker = (1 - p["p_HD"]) ** p["hr_S1"], (1 - p["p_HD"]) ** p["hr_S2"]
    stay_well, stay_sick = 1 - p["p_HS1"] - p["p_HD"], survive_sick - p["p_S1H"] - p["p_S1S2"]
    totals = []
    for drug, utility in ((0, p["u_S1"]), (200, p["u_Trt"])):
        well, sick, sicker, in_well, in_sick, in_sicker = np.zeros((6, len(stay_well)))
        well += 1
        for weight in 1.035 ** -np.arange(86.0):
            in_well += weight * well
            in_sick += weight * sick
            in_sicker += weight * sicker
            sicker = sicker * survive_sicker + sick * p["p_S1S2"]
            well, sick = well * stay_well + sick * p["p_S1H"], sick * stay_sick + well * p["p_HS1"]
        cost = in_well * p["c_H"] + in_sick * (p["c_S1"] + drug) + in_sicker * (p["c_S2"] + drug)
        totals.append([cost, in_well * p["u_H"] + in_sick * utility + in_sicker * p["u_S2"]])
    return np.array(totals).swapaxes(0, 1)


def draw_hip(rng: np.random.Generator, n: int) -> Draws:
    betas = {"omrPTHR": (0.02, 0.01393), "omrRTHR": (0.02, 0.01393), "rrr": (0.04, 0.0195)}
    betas |= {"uSuccessP": (0.85, 0.03), "uSuccessR": (0.75, 0.04), "uRevision": (0.3, 0.03)}
    normals = {"lngamma": (0.3740968, 0.0474501), "cons": (-5.490935, 0.207892), "ageC": (-0.0367022, 0.0052112)}
    normals |= {"maleC": (0.768536, 0.109066), "np1C": (-1.344474, 0.3825815)}
    sizes = {name: (mean, mean * (1 - mean) / se**2 - 1) for name, (mean, se) in betas.items()}
    return {
        **{name: rng.beta(mean * size, (1 - mean) * size, n) for name, (mean, size) in sizes.items()},
        **{name: rng.normal(mean, se, n) for name, (mean, se) in normals.items()},
        "cRevision": rng.gamma((5294 / 1487) ** 2, 1487**2 / 5294, n),
    }


def hip(p: Draws) -> np.ndarray:
    shape, totals = np.exp(p["lngamma"]), []
    for price, effect in ((394, 0), (579, p["np1C"])):
        scale = np.exp(p["cons"] + 60 * p["ageC"] + effect)
        first, revising, revised, revisions, qalys = np.zeros((5, len(shape)))
        first += 1 - p["omrPTHR"]
        qalys += first * p["uSuccessP"] / 1.015
        hazard = scale
        for cycle in range(2, 61):
            dying = _DEATH_RISKS_OF_WOMEN[min((55 + cycle) // 10 * 10 + 5, 85)]
            earlier, hazard = hazard, scale * cycle**shape
            failing = 1 - np.exp(earlier - hazard)
            first, revising, revised = (
                first * (1 - dying - failing),
                first * failing + revised * p["rrr"],
                revising * (1 - dying - p["omrRTHR"]) + revised * (1 - dying - p["rrr"]),
            )
            revisions += revising * 1.06**-cycle
            qalys += (first * p["uSuccessP"] + revising * p["uRevision"] + revised * p["uSuccessR"]) * 1.015**-cycle
        totals.append([price + revisions * p["cRevision"], qalys])
    return np.array(totals).swapaxes(0, 1)


def psa(draw: Callable[[np.random.Generator, int], Draws], run: Callable[[Draws], np.ndarray], n: int) -> np.ndarray:
    rng = np.random.default_rng(1)
    return np.concatenate([run(draw(rng, min(_CHUNK, n - done))) for done in range(0, n, _CHUNK)], axis=2)
