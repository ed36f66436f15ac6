"""The PSA in Excel alone: stored random numbers and results, a Data Table that re-runs them, and what they show."""

from collections.abc import Sequence

from xlhemod.analysis.psa import Psa
from xlhemod.analysis.study import Study
from xlhemod.report.formats import EFFECT, PERCENT, Units
from xlhemod.report.page import Chart, Series
from xlhemod.report.pages.plane import MOST_POINTS
from xlhemod.report.review.formulas import Formulas
from xlhemod.report.review.grid import Book, Formula, Look, area, cell
from xlhemod.report.review.wiring import setting_key

_TOP = 7
_INPUT_CELL, _SUMMARY, _ACROSS = (4, 2), 7, 9


class PsaSheets:
    """`rerun` names the switch that turns from the stored results to the Data Table's."""

    def __init__(self, book: Book, study: Study, psa: Psa, formulas: Formulas) -> None:
        self._book, self._study, self._psa, self._formulas = book, study, psa, formulas
        self._names, self._units = study.model.strategy_names, Units(study.model)
        self._count, self._bottom = len(psa.numbers), _TOP + len(psa.numbers) - 1
        self._threshold = formulas.names[setting_key("Threshold")]
        self.summary = book.add_sheet("PSA", "Means, the plane and the acceptability curves, as formulas on the draws.")
        self.draws = book.add_sheet("PSA draws", "Each draw's costs and effects, as the engine found them.")
        self.table = book.add_sheet("PSA rerun", "What-if Data Tables that run every draw through this workbook.")
        self.random = book.add_sheet("Random numbers", "What each draw of each parameter is made from.")
        self.rerun = book.new_name("rerun_psa")
        self.table_draw = book.define("table_draw", self.table.at(*_INPUT_CELL))
        self.numbers = self.draws.over(_TOP, 1, self._bottom, 1)
        self._labels = [f"{what}: {name}" for what in ("Cost", self._units.effects) for name in self._names]
        self._codes = [code for code in (self._units.money, EFFECT) for _ in self._names]

    def stored(self, strategy: int, effect: bool) -> str:
        column = 2 + strategy + effect * len(self._names)
        return self.draws.over(_TOP, column, self._bottom, column)

    def as_values(self) -> list[str]:
        fitted = self._study.fitted
        return [*self._study.model.samples, *(name for name, each in fitted.items() if not each.family.excel)]

    def write_random_numbers(self) -> dict[str, str]:
        """Gives each parameter's column."""
        sheet, study, count, columns = self.random, self._study, self._study.draws, {}
        sheet.title(
            sheet.name, "Uniform from 0 to 1, unless a heading says values. Model Inputs turns them into draws."
        )
        uniforms, values, as_values = (
            study.sampler.uniforms(0, count, self._formulas.wiring.drawn),
            study.sampler.draw(0, count),
            self.as_values(),
        )
        sheet.put(_TOP - 3, 1, "Draw", Look("number heading"))
        sheet.put_column(_TOP - 2, 1, range(1, count + 1))
        for column, name in enumerate(self._formulas.wiring.drawn, 2):
            sheet.put(_TOP - 3, column, name + " (values)" * (name in as_values), Look("number heading"))
            numbers = (values if name in as_values else uniforms)[name].tolist()
            if name in as_values and name in study.fitted:
                sheet.put(_TOP - 2 + count, 1, "Shape1", Look("remark"))
                numbers.append(study.fitted[name].shapes[0])
            sheet.put_column(_TOP - 2, column, numbers, Look("stored", "0.000000"))
            columns[name] = sheet.over(_TOP - 2, column, _TOP - 3 + len(numbers), column)
        sheet.frozen = (_TOP - 3, 1)
        return columns

    def write(self, stale: str, shapes: Sequence[str]) -> None:
        """`stale` tests whether the stored results are out of date."""
        fresh = self._write_table(shapes)
        rerun = f'IF({fresh},"These draws were re-run in this workbook.","Stale: press F9 to re-run the draws in this workbook.")'
        warning = (
            '"Stale: the stored draws are for the submitted base case. To re-run them, switch that on in Settings."'
        )
        status = f'IF({self.rerun}=1,{rerun},IF({stale},{warning},"These are the engine\'s stored draws, and they are current."))'
        self.summary.title("Probabilistic sensitivity analysis", f"{self._count:,} draws. Per person, discounted.")
        self.summary.say(3, Formula(status), _ACROSS, "headline")
        self.draws.put(3, 1, Formula(self.summary.at(3, 1)), Look("heading"))
        for sheet in (self.summary, self.draws):
            sheet.highlights.append((cell(3, 1), 'LEFT($A$3,5)="Stale"', "alarm"))
        self._write_summary(*self._write_draws())

    def _write_table(self, shapes: Sequence[str]) -> str:
        """Gives the test of whether the table is up to date, which Excel does not see to unless F9 is pressed."""
        sheet, count = self.table, len(self._names)
        sheet.title(sheet.name, "Idle until it is switched on in Settings. Then press F9 after each change.")
        sheet.put_row(_INPUT_CELL[0], 1, ["Leave at 0", 0.0], Look("remark"))

        def table(left: int, draws: list[int], columns: list[tuple[str, str, str]]) -> None:
            sheet.headings(_TOP - 2, left, ["Draw", *(heading for heading, _, _ in columns)], 0)
            sheet.put_column(_TOP, left, draws)
            for column, (_, total, code) in enumerate(columns, left + 1):
                sheet.fill(_TOP - 1, column, f"IF({self.rerun}=1,{total},0)", Look("result", code))
                sheet.put_column(_TOP, column, [0.0] * len(draws), Look(format=code))
            sheet.data_tables[area(_TOP, left + 1, _TOP + len(draws) - 1, left + len(columns))] = cell(*_INPUT_CELL)
            sheet.widths |= dict.fromkeys(range(left + 1, left + 3), 15) | {left + 3: 1.5}

        # A table for each strategy, since LibreOffice reads only two columns of one.
        for s in range(count):
            costs = self._labels[s], f"INDEX(total_cost,{s + 1})", self._units.money
            effects = self._labels[count + s], f"INDEX(total_effect,{s + 1})", EFFECT
            table(4 * s + 1, self._psa.numbers.tolist(), [costs, effects])
        table(
            4 * count + 1, [0], [("Check sum", f"1+SUM({','.join(['total_cost', 'total_effect', *shapes])})", EFFECT)]
        )
        sheet.frozen = (_TOP - 1, 1)
        return f"ABS({sheet.at(_TOP, 4 * count + 2)}/{sheet.at(_TOP - 1, 4 * count + 2)}-1)<1E-13"

    def _write_draws(self) -> tuple[list[str], list[str]]:
        """Gives the names of the columns of costs and of effects that are in use."""
        sheet, count, figures, width = self.draws, len(self._names), self._psa.figures, len(self._labels)
        in_use, benefits = width + 3, 2 * width + 4
        extras, money = benefits + count + 2, Look(format=self._units.money)
        sheet.title(sheet.name)
        groups = {2: "Stored", in_use: "In use", benefits: "Net monetary benefit", extras: f"Over {self._names[0]}"}
        for column, title in groups.items():
            sheet.put(_TOP - 2, column, title if count > 1 or column < extras else None, Look("heading"))
            sheet.widths |= {column - 1: 1.5} if column > 2 else {}
        sheet.headings(_TOP - 1, 1, ["Draw", *self._labels], 0)
        sheet.headings(_TOP - 1, in_use, self._labels, 0)
        sheet.headings(_TOP - 1, benefits, [*self._names, "Highest"], 0)
        sheet.put_column(_TOP, 1, self._psa.numbers.tolist())
        names = []
        for place, (values, code) in enumerate(zip((*figures.costs, *figures.effects), self._codes, strict=True)):
            sheet.put_column(_TOP, 2 + place, values.tolist(), Look("stored", code))
            rerun = self.table.at(_TOP, 4 * (place % count) + 2 + place // count, "")
            source = f"IF({self.rerun}=1,{rerun},{cell(_TOP, 2 + place)})"
            sheet.fill(_TOP, in_use + place, source, Look(format=code), self._count)
            wanted = f"psa_{'cost' if place < count else 'effect'}_{place % count + 1}"
            names.append(self._book.define(wanted, sheet.over(_TOP, in_use + place, self._bottom, in_use + place)))
        benefit = f"{self._threshold}*{cell(_TOP, in_use + count)}-{cell(_TOP, in_use)}"
        sheet.fill(_TOP, benefits, benefit, money, self._count, count)
        sheet.fill(
            _TOP, benefits + count, f"MAX({area(_TOP, benefits, _TOP, benefits + count - 1)})", money, self._count
        )
        self._highest = sheet.over(_TOP, benefits + count, self._bottom, benefits + count)
        for kind, code in enumerate((self._units.money, EFFECT)):
            first, left = in_use + kind * count, extras + kind * (count - 1)
            sheet.headings(_TOP - 1, left, self._labels[kind * count + 1 : (kind + 1) * count], 0)
            sheet.fill(
                _TOP,
                left,
                f"{cell(_TOP, first + 1)}-{cell(_TOP, first, 'c')}",
                Look(format=code),
                self._count,
                count - 1,
            )
        self._extras = extras
        sheet.frozen = (_TOP - 1, 1)
        return names[:count], names[count:]

    def _chance(self, strategy: int, threshold: str, costs: list[str], effects: list[str]) -> str:
        benefits = [f"{threshold}*{effect}-{cost}" for cost, effect in zip(costs, effects, strict=True)]
        wins = [
            f"({benefits[strategy]}{'>' if s < strategy else '>='}{b})" for s, b in enumerate(benefits) if s != strategy
        ]
        return f"SUMPRODUCT(1*{'*'.join(wins)})/COUNT({costs[0]})" if wins else "1"

    def _write_summary(self, costs: list[str], effects: list[str]) -> None:
        sheet, units, count = self.summary, self._units, len(self._names)
        ends = [f"{what}, {end}" for what in ("Cost", units.effects) for end in ("2.5%", "97.5%")]
        means = ["Mean cost", f"Mean {units.effects}", "Net monetary benefit", "Probability most cost-effective"]
        sheet.headings(_SUMMARY - 2, 1, ["Strategy", *means, *ends])
        for s, name in enumerate(self._names):
            row = _SUMMARY - 1 + s
            formulas = [
                (f"AVERAGE({costs[s]})", units.money),
                (f"AVERAGE({effects[s]})", EFFECT),
                (f"{self._threshold}*{cell(row, 3)}-{cell(row, 2)}", units.money),
                (self._chance(s, self._threshold, costs, effects), PERCENT),
                *((f"PERCENTILE({costs[s]},{p})", units.money) for p in (0.025, 0.975)),
                *((f"PERCENTILE({effects[s]},{p})", EFFECT) for p in (0.025, 0.975)),
            ]
            sheet.put(row, 1, name, Look("cell"))
            for column, (formula, code) in enumerate(formulas, 2):
                sheet.fill(row, column, formula, Look("figure", code))
        row = _SUMMARY + count
        sheet.put(row, 1, "EVPI per person", Look("result"))
        sheet.fill(
            row, 2, f"AVERAGE({self._highest})-MAX({area(_SUMMARY - 1, 4, row - 2, 4)})", Look("result", units.money)
        )
        sheet.widths |= dict.fromkeys(range(2, _ACROSS + 1), 15)
        sheet.frozen = (3, 0)
        if count > 1:
            self._write_curves(row + 2, costs, effects)

    def _write_curves(self, row: int, costs: list[str], effects: list[str]) -> None:
        sheet, units, top, count = self.summary, self._units, row + 22, len(self._names)
        thresholds = [decision.threshold for decision in self._study.acceptability]
        sheet.put(
            top - 2, 1, "Probability most cost-effective. A tie goes to the strategy listed first.", Look("heading")
        )
        sheet.headings(top - 1, 1, ["Threshold", *self._names], 0)
        sheet.put_column(top, 1, thresholds, Look(format=units.axis_money(thresholds)))
        x, curves, clouds = sheet.plot(sheet, top, 1, len(thresholds)), [], []
        for s, name in enumerate(self._names):
            sheet.fill(
                top, 2 + s, self._chance(s, cell(top, 1, "c"), costs, effects), Look(format=PERCENT), len(thresholds)
            )
            curves.append(Series(name, x, sheet.plot(sheet, top, 2 + s, len(thresholds)), "line", s))
            if s:
                columns = self._extras + count - 2 + s, self._extras - 1 + s
                effect, cost = (
                    sheet.plot(self.draws, _TOP, column, min(self._count, MOST_POINTS)) for column in columns
                )
                clouds.append(Series(name, effect, cost, "cloud", s))
        left = count + 3
        sheet.put(top - 2 + 1, left, f"Incremental {units.effects}", Look("number heading"))
        sheet.put(top - 1, left + 1, "Threshold line", Look("number heading"))
        gains = self.draws.over(_TOP, self._extras + count - 1, self._bottom, self._extras + 2 * count - 3)
        sheet.put_column(top, left, [Formula(f"{end}(0,{gains})") for end in ("MIN", "MAX")], Look(format=EFFECT))
        sheet.fill(top, left + 1, f"{self._threshold}*{cell(top, left)}", Look(format=units.money), 2)
        clouds.append(
            Series("Threshold", sheet.plot(sheet, top, left, 2), sheet.plot(sheet, top, left + 1, 2), "dashes", None)
        )
        titles = (
            f"Cost-effectiveness plane, against {self._names[0]}",
            f"Incremental {units.effects}",
            "Incremental cost",
        )
        sheet.charts.append((row, 0, Chart(*titles, clouds, y_format=units.whole_money, size=(500, 370))))
        titles = "Acceptability curves", f"Willingness to pay per {units.effect}", "Probability most cost-effective"
        limits = (0, thresholds[-1]), (0, 1)
        sheet.charts.append((row, 510, Chart(*titles, curves, "scatter", units.whole_money, "0%", *limits, (500, 370))))
