"""The CSV files that heemod writes, with its names and columns. As there, totals are for the whole cohort."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from xlhemod.analysis.figures import Figures
from xlhemod.analysis.psa import Psa
from xlhemod.analysis.study import Study
from xlhemod.report.tables import against_comparator

Rows: TypeAlias = Iterator[Sequence[object]]
_COMPARISON = (".strategy_names", ".cost", ".effect", ".dcost", ".deffect", ".icer", ".dref")


def _field(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return "NA" if value is None or (isinstance(value, float) and not math.isfinite(value)) else value


def _csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_field(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8")


def _counts(study: Study) -> Rows:
    yield ".strategy_names", "model_time", "state_names", "count"
    for strategy, trace in zip(study.model.strategy_names, study.traces, strict=True):
        for state, counts in zip(
            study.model.state_names, (study.setting("Cohort") * trace.counted[1:].T).tolist(), strict=True
        ):
            yield from ((strategy, cycle, state, count) for cycle, count in enumerate(counts, 1))


def _values(study: Study, names: list[str]) -> Rows:
    yield "model_time", ".strategy_names", "value_names", "value"
    for strategy, trace in zip(study.model.strategy_names, study.traces, strict=True):
        for name, values in zip(names, (study.setting("Cohort") * trace.discounted[1:].T).tolist(), strict=True):
            yield from ((cycle, strategy, name, value) for cycle, value in enumerate(values, 1))


def _compared(figures: Figures) -> Rows:
    """Per person, as heemod's own comparisons are."""
    names = figures.model.strategy_names
    yield names[0], float(figures.costs[0]), float(figures.effects[0]), None, None, None, None
    for s, (cost, effect, _, _) in enumerate(against_comparator(figures), 1):
        yield (
            names[s],
            float(figures.costs[s]),
            float(figures.effects[s]),
            cost,
            effect,
            cost / effect if effect else None,
            names[0],
        )


def _one_way(study: Study) -> Rows:
    yield ".par_names", ".par_value", *_COMPARISON
    for swing in study.one_way:
        yield from ((swing.name, end.value, *row) for end in (swing.low, swing.high) for row in _compared(end.figures))


def _draws(study: Study, psa: Psa, names: list[str]) -> Rows:
    yield *names, ".cost", ".effect", ".strategy_names", ".index", *psa.parameters
    figures, cohort, parameters = (
        psa.figures,
        study.setting("Cohort"),
        [column.tolist() for column in psa.parameters.values()],
    )
    for s, strategy in enumerate(study.model.strategy_names):
        totals = [(cohort * column).tolist() for column in (*figures.columns[s], figures.costs[s], figures.effects[s])]
        yield from zip(*totals, [strategy] * len(psa.numbers), psa.numbers.tolist(), *parameters, strict=True)


def heemod_files(study: Study, value_names: Mapping[str, str]) -> dict[str, bytes]:
    names = [value_names.get(outcome.name, outcome.name) for outcome in study.model.outcomes]
    files = {"state_counts.csv": _csv(_counts(study)), "cycle_values.csv": _csv(_values(study, names))}
    if study.one_way:
        files["dsa.csv"] = _csv(_one_way(study))
    if study.psa:
        files["psa_values.csv"] = _csv(_draws(study, study.psa, names))
    if population := study.subgroups:
        rows = [
            (result.name, *row)
            for result in (*population.groups, population.combined)
            for row in _compared(result.base_case)
        ]
        files["icer_by_group.csv"] = _csv([(".group", *_COMPARISON), *rows])
    return files
