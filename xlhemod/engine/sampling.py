"""Draws by inverse CDF, each parameter from a stream of uniforms of its own.

A stream is keyed by the seed and the parameter's name, and can be entered anywhere. So adding a row, changing the
chunk size or adding workers moves no other draw, and Excel can repeat any draw from its stored uniforms.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhemod.formula.tree import Value
from xlhemod.model.fitting import Fitted


def stream(seed: int, name: str, start: int, stop: int) -> Value:
    """Uniforms strictly between 0 and 1. NumPy promises that a bit generator's raw output never changes."""
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:16], "little")
    generator = np.random.PCG64(np.random.SeedSequence([seed, key]))
    generator.advance(start)
    return ((generator.random_raw(stop - start) >> np.uint64(12)) + 0.5) * 2.0**-52


@dataclass(frozen=True)
class Sampler:
    seed: int
    fitted: Mapping[str, Fitted]
    samples: Mapping[str, Value]

    @property
    def names(self) -> list[str]:
        return [*self.fitted, *self.samples]

    def uniforms(self, start: int, stop: int) -> dict[str, Value]:
        return {name: stream(self.seed, name, start, stop) for name in self.fitted}

    def draw(self, start: int, stop: int) -> dict[str, Value]:
        uniforms = self.uniforms(start, stop)
        draws = {name: fitted.family.quantile(uniforms[name], *fitted.shapes) for name, fitted in self.fitted.items()}
        groups = {name: fitted.group for name, fitted in self.fitted.items() if fitted.group is not None}
        sums: dict[str, Value] = {}
        for name in sorted(groups):
            sums[groups[name]] = sums.get(groups[name], 0) + draws[name]
        with np.errstate(invalid="ignore"):
            draws |= {name: draws[name] / sums[group] for name, group in groups.items()}
        return draws | {name: column.take(np.arange(start, stop), mode="wrap") for name, column in self.samples.items()}
