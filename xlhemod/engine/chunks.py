"""Split a PSA into chunks that fit the processor's cache, and gather their results."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xlhemod.engine.faults import merge
from xlhemod.engine.rows import Runner, Totals
from xlhemod.engine.sampling import Sampler
from xlhemod.engine.size import require_drawable
from xlhemod.formula.tree import Value
from xlhemod.model.structure import Model

# Called with the draws done and the draws in all.
Progress: TypeAlias = Callable[[int, int], None]


@dataclass(frozen=True)
class Execution:
    """How a PSA is carried out. None of it changes any result."""

    progress: Progress | None = None
    chunk_size: int | None = None


@dataclass(frozen=True)
class Draws:
    totals: Totals
    parameters: dict[str, Value]


def _chunk_size(runner: Runner, cycles: int) -> int:
    lines = sum(sum(chain.clocks) for chain in set(runner.plan(cycles).chains))
    # Very long clocks are run a few draws at a time, to fit in memory.
    fewest = np.clip(10_000_000 // lines, 1, 64)
    return int(np.clip(400_000 // lines, fewest, 8192))


def run_draws(model: Model, sampler: Sampler, count: int, cycles: int, execution: Execution) -> Draws:
    runner = Runner(model, sampler.names)
    require_drawable(model, runner.plan(cycles).steps, count)
    values = np.empty((len(model.strategies), len(model.outcomes), count))
    parameters = {name: np.empty(count) for name in sampler.names}
    faults = []
    size = execution.chunk_size or _chunk_size(runner, cycles)
    for start in range(0, count, size):
        stop = min(start + size, count)
        given = sampler.draw(start, stop)
        totals = runner.run(given, stop - start)
        values[:, :, start:stop] = totals.values
        for name, column in given.items():
            parameters[name][start:stop] = column
        faults += [fault.shifted(np.arange(start, stop)) for fault in totals.faults]
        if execution.progress:
            execution.progress(stop, count)
    return Draws(Totals(values, merge(faults)), parameters)
