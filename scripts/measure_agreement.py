"""Print how far each reference case is from the figures that another program gave."""

import json
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from click.testing import CliRunner

from xlhemod.cli import main

ROOT = Path(__file__).parents[1]


def gaps(got: Any, want: Any) -> Iterator[float]:
    """Relative, or absolute for a figure below 1."""
    if isinstance(want, dict):
        yield from (gap for key in want.keys() & got.keys() for gap in gaps(got[key], want[key]))
    elif isinstance(want, list):
        yield from (gap for pair in zip(got, want, strict=False) for gap in gaps(*pair))
    elif isinstance(want, float | int):
        yield abs(got - want) / max(abs(want), 1)


def measure(case: Path, model: Path) -> str:
    want = json.loads((case / "expected.json").read_text(encoding="utf-8"))
    got = json.loads(CliRunner().invoke(main, ["run", str(model), "--json", *want.pop("arguments", [])]).stdout)
    psa = want.pop("psa") if "psa" in want and not want["psa"]["exact"] else None
    found = list(gaps(got, want))
    line = f"{case.name:<22}{len(found):>6} figures, largest gap {max(found):.0e}"
    if psa:
        noise = math.sqrt(1 / got["psa"]["draws"] + 1 / psa["draws"])
        errors = [
            abs(got["psa"]["strategies"][name][key] - theirs[key]) / (noise * theirs[f"{key}_sd"])
            for name, theirs in psa["strategies"].items()
            for key in ("cost", "effect")
        ]
        line += f"; PSA means within {max(errors):.1f} standard errors"
    return line


if __name__ == "__main__":
    cases = [*(ROOT / "tests" / "reference").glob("*/*/expected.json")]
    cases += (
        Path(outside).glob("heemod/*/expected.json") if (outside := os.environ.get("XLHEMOD_OUTSIDE_FILES")) else []
    )
    for case in sorted(file.parent for file in cases):
        candidates = ROOT / "workbooks" / f"{case.name}.xlsx", case / "heemod", case
        print(measure(case, next(path for path in candidates if path.exists())))
