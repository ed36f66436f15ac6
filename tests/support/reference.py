"""Compare our JSON with figures from other programs."""

import json
import math

import pytest

from tests.support.models import ROOT

REFERENCE = ROOT / "tests" / "reference"


def assert_contains(got, want, where=""):
    if isinstance(want, dict):
        for key, value in want.items():
            assert_contains(got[key], value, f"{where}.{key}")
    elif isinstance(want, list):
        # Some programs leave out a trace's last row.
        assert len(got) - len(want) in ((0, 1) if ".trace" in where else (0,)), where
        for place, value in enumerate(want):
            assert_contains(got[place], value, f"{where}[{place}]")
    else:
        assert got == (pytest.approx(want, rel=1e-9, abs=1e-11) if isinstance(want, float | int) else want), where


def assert_within_noise(got, want):
    allowed = 4.5 * math.sqrt(1 / got["draws"] + 1 / want["draws"])
    if "evpi" in want:
        assert got["evpi"] == pytest.approx(want["evpi"], abs=allowed * want["loss_sd"])
    for name, figures in want["strategies"].items():
        for key, value in figures.items():
            binomial = math.sqrt(max(value * (1 - value), 0.001)) if key == "probability_best" else None
            spread = binomial or figures.get(f"{key}_sd", 1.5 * value)
            assert got["strategies"][name][key] == pytest.approx(value, abs=allowed * spread), (name, key)


def assert_agrees(cli, model, case):
    want = json.loads((case / "expected.json").read_bytes())
    done = cli("run", model, "--json", *want.pop("arguments", []))
    assert done.exit_code == 0, done.stderr
    got, psa = json.loads(done.stdout), want.pop("psa", None)
    assert_contains(got, want)
    if psa and psa.pop("exact"):
        assert_contains(got["psa"], {key: value for key, value in psa.items() if key != "loss_sd"})
    elif psa:
        assert_within_noise(got["psa"], psa)
