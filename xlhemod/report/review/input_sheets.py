"""The sheets of inputs: a row each, from the Value that was submitted to the value in use."""

import math
from collections.abc import Sequence

from xlhemod.formula.excel_syntax import excel_text
from xlhemod.formula.hints import listing
from xlhemod.formula.parse import parse
from xlhemod.formula.to_excel import fill_form
from xlhemod.formula.tree import Name, Node, Number, Text, names
from xlhemod.formula.unparse import unparse
from xlhemod.model.forms import FORMS, mean_tree
from xlhemod.model.structure import Distribution, Parameter
from xlhemod.report.formats import ANY_SIZE
from xlhemod.report.review.changes import CHANGED, NO_EFFECT, Changes
from xlhemod.report.review.formulas import Formulas, Scope, blamed_on
from xlhemod.report.review.grid import Content, Formula, Look, Sheet, cell
from xlhemod.report.review.wiring import Input, is_constant

VALUE, BASE, IN_USE = "Value", "Base value", "In use"
_RANDOM, _DRAWN = "Stored random number", "Drawn"
_WORDS = {"Type", "Description", "Distribution", "Source", "Notes", "Comment", "Unit", "Changed", "Name in formulas"}
_NUMBER = Look(format=ANY_SIZE)
_AXIS_WORDS = {"model_time": "cycle", "state_time": "time in state", "strategy": "strategy"}


def literal(tree: Node, formulas: Formulas, scope: Scope) -> Content:
    if isinstance(tree, Text) or (isinstance(tree, Number) and math.isfinite(tree.value)):
        return tree.value
    return Formula(formulas.text(tree, scope))


def _arguments(distribution: Distribution) -> dict[str, str]:
    """The heading under which each argument stands."""
    if distribution.centred:
        return {"e": "Error"}
    written = [name for name in distribution.arguments if name != "rest"]
    return {name: f"Argument {place}" for place, name in enumerate(written, 1)}


class InputSheet:
    """The headings are in the first row, as in the modeller's own table. `place` comes before any sheet's `write`."""

    def __init__(self, sheet: Sheet, first: str, items: Sequence[Input], formulas: Formulas, with_psa: bool) -> None:
        self.sheet, self._formulas, self._wiring = sheet, formulas, formulas.wiring
        self._items = {item.key: item for item in items}
        self._rows = {item.key: row for row, item in enumerate(items, 2)}
        parameters = [item.parameter for item in items if item.parameter]
        self._sampled = {
            p.name: p.distribution
            for p in parameters
            if p.distribution and p.name in self._wiring.drawn and p.name not in self._wiring.model.samples
        }
        self._drawn = [key for key in self._wiring.drawn if key in self._items and with_psa]
        self._columns = {heading: column for column, heading in enumerate(self._headings(first, parameters), 1)}
        for heading, column in self._columns.items():
            sheet.put(
                1,
                column,
                heading,
                Look("text heading" if column == 1 else "words heading" if heading in _WORDS else "number heading"),
            )
        sheet.frozen = (1, 1)
        self.bottom = len(items) + 1

    def _headings(self, first: str, parameters: list[Parameter]) -> list[str]:
        notes = dict.fromkeys(heading for p in parameters for heading in p.notes)
        arguments = sorted({heading for d in self._sampled.values() for heading in _arguments(d).values()})
        ends = ["Low", "High"] * any(p.low for p in parameters)
        shapes = max((len(FORMS[d.form].shapes) for d in self._sampled.values()), default=0)
        chosen = [s.kind for s in self._wiring.selectors if any(map(s.trees, self._items))]
        return [
            first,
            *["Type"] * any(p.type_label for p in parameters),
            *["Description"] * ("Description" in notes),
            VALUE,
            *["Error"] * ("Error" in arguments),
            *ends,
            *["Distribution"] * any(key in self._wiring.drawn for key in self._items),
            *(heading for heading in arguments if heading != "Error"),
            *(heading for heading in notes if heading != "Description"),
            "Submitted",
            "Changed",
            *(f"In the {kind}" for kind in chosen),
            *[BASE] * bool(chosen),
            *(f"Shape{place}" for place in range(1, shapes + 1)),
            *[_RANDOM, _DRAWN] * bool(self._drawn),
            IN_USE,
            "Name in formulas",
            *["Comment"] * (not parameters),
            *(f"Submitted {heading}" for heading in (*arguments, *ends)),
        ]

    def column(self, heading: str) -> int:
        return self._columns[heading]

    def _here(self, key: str, heading: str) -> str:
        return cell(self._rows[key], self._columns[heading])

    def at(self, key: str, heading: str) -> str:
        return self.sheet.at(self._rows[key], self._columns[heading])

    def _reach(self, key: str, heading: str) -> str:
        return self.at(key, heading) if self._wiring.varies[key] else self._here(key, heading)

    def _put(self, key: str, heading: str, content: Content, look: Look = _NUMBER) -> None:
        self.sheet.put(self._rows[key], self._columns[heading], content, look)

    def shapes(self) -> list[str]:
        columns = [self._columns[heading] for heading in ("Shape1", "Shape2") if heading in self._columns]
        return [self.sheet.over(2, column, self.bottom, column) for column in columns]

    def base_column(self, key: str) -> str:
        return BASE if any(selector.trees(key) for selector in self._wiring.selectors) else VALUE

    def _group(self, key: str) -> list[str]:
        group = self._sampled[key].group if key in self._sampled else None
        return [name for name, other in self._sampled.items() if other.group == group] if group is not None else [key]

    def place(self, given: dict[tuple[str, str], str]) -> None:
        """Say where the draws are, and the values of the chosen subgroup or scenario, which `given` looks up."""
        for key in self._drawn:
            drawn, group = self._reach(key, _DRAWN), [self._reach(name, _DRAWN) for name in self._group(key)]
            self._formulas.draws[key] = drawn, f"{drawn}/SUM({','.join(group)})" if len(group) > 1 else drawn
        for (kind, key), found in given.items():
            if key in self._items:
                self._put(key, f"In the {kind}", Formula(f'IF({found}="","",{found})'), Look())
                self._formulas.given[kind, key] = self._reach(key, f"In the {kind}")

    def write(self, sheets: "list[InputSheet]", stored: dict[str, str], changes: Changes) -> None:
        """`stored` gives each drawn parameter's column of random numbers."""

        def at_base(key: str) -> str | None:
            if key not in self._wiring.follows_draws or self._wiring.varies[key]:
                return None
            home = next(sheet for sheet in sheets if key in sheet._items)
            return (home._here if home is self else home.at)(key, home.base_column(key))

        for key, item in self._items.items():
            with blamed_on(item.entry.address):
                self._describe(item)
                tests = self._distribution(item, Scope(at_base)) if key in self._sampled else []
                test, word = self._value(item, Scope(at_base))
                changes.flag(self.sheet, self._rows[key], self._columns["Changed"], [test, *tests], word)
                if key in self._drawn:
                    self._draw(key, stored[key])

    def _describe(self, item: Input) -> None:
        self.sheet.put(self._rows[item.key], 1, item.label)
        if not item.parameter:
            self._put(item.key, "Comment", item.note[:1].upper() + item.note[1:], Look("words"))
            return
        words = {"Type": item.parameter.type_label, **item.parameter.notes}
        if item.key in self._wiring.model.samples:
            words["Distribution"] = "from Samples"
        for heading, text in words.items():
            if text:
                self._put(item.key, heading, text, Look("words"))
        for heading, end in (("Low", item.parameter.low), ("High", item.parameter.high)):
            if end:
                self._put(item.key, heading, literal(end.tree, self._formulas, Scope()), Look())

    def _input(self, key: str, heading: str, tree: Node, scope: Scope) -> str:
        """Write a cell that the reviewer may change, and give the test of whether it has been."""
        content, here = literal(tree, self._formulas, scope), self._here(key, heading)
        if not is_constant(tree) or (scope.parts and not isinstance(tree, Number)) or id(tree) in scope.parts:
            self._put(key, heading, Formula(self._formulas.text(tree, scope)))
            return f"NOT(_xlfn.ISFORMULA({here}))"
        copy = "Submitted" if heading == VALUE else f"Submitted {heading}"
        self._put(key, heading, content, Look("input"))
        self._put(key, copy, content, Look("stored"))
        return (
            f"NOT(EXACT({here},{self._here(key, copy)}))"
            if isinstance(tree, Text)
            else f"{here}<>{self._here(key, copy)}"
        )

    def _value(self, item: Input, base: Scope) -> tuple[str, str]:
        key, tree, formulas, wiring = item.key, item.entry.tree, self._formulas, self._wiring
        value, is_complement = self._here(key, VALUE), bool(item.parameter and item.parameter.is_complement)
        if wiring.varies[key] or (is_complement and isinstance(tree, Number) and math.isnan(tree.value)):
            axes = listing(words for axis, words in _AXIS_WORDS.items() if axis in wiring.varies[key])
            how = "what the others leave" if is_complement else unparse(tree)
            self._put(key, VALUE, f"by {axes}" if axes else "not used", Look("remark"))
            self._put(key, "Name in formulas", f"See the strategies' sheets: {how}" if axes else None, Look("aside"))
            return f"ISNUMBER({value})", NO_EFFECT
        scope = base if key in wiring.kept_at_base else Scope()
        if key in self._sampled and not isinstance(tree, Number) and tree == mean_tree(self._sampled[key]):
            scope = Scope(scope.refer, parts={id(tree): self._mean(key)})
        test = self._input(key, VALUE, tree, scope)
        steady = self._here(key, self.base_column(key))
        if self.base_column(key) == BASE:
            self._put(key, BASE, Formula(formulas.chosen(key, value, scope)))
        follows = any(wiring.follows_draws.intersection(names(each)) for each in wiring.trees(key))
        if follows and key in wiring.kept_at_base and item.label != "Threshold":
            own = f"IF(_xlfn.ISFORMULA({value}),{formulas.text(tree, Scope())},{value})"
            steady = f"IF({formulas.draw}=0,{steady},{formulas.chosen(key, own, Scope())})"
        self._put(
            key,
            IN_USE,
            Formula(formulas.unless_drawn(key, steady)),
            Look("result", ANY_SIZE if item.parameter else "General"),
        )
        self._put(key, "Name in formulas", formulas.names[key], Look("words"))
        self.sheet.book.names[formulas.names[key]] = self.at(key, IN_USE)
        return test, NO_EFFECT if is_complement else CHANGED

    def _shape_cells(self, key: str) -> dict[str, str]:
        shapes = FORMS[self._sampled[key].form].family.shapes
        return {name: self._here(key, f"Shape{place}") for place, name in enumerate(shapes, 1)}

    def _mean(self, key: str) -> str:
        family = FORMS[self._sampled[key].form].family
        return f"({self._formulas.text(parse(family.mean), Scope(self._shape_cells(key).get))})"

    def _distribution(self, item: Input, base: Scope) -> list[str]:
        key, distribution, tests = item.key, self._sampled[item.key], []
        form, headings, ends = FORMS[distribution.form], _arguments(distribution), {}
        assert item.parameter
        from_ends = item.parameter.high and distribution.address == item.parameter.high.address
        for heading, end in (("Low", item.parameter.low), ("High", item.parameter.high)):
            if end and (from_ends or any(end.tree is tree for tree in distribution.arguments.values())):
                tests.append(self._input(key, heading, end.tree, base))
                ends[id(end.tree)] = self._here(key, heading)
        for name, heading in headings.items():
            tests.append(self._input(key, heading, distribution.arguments[name], Scope(base.refer, parts=ends)))
        cells = {name: self._here(key, heading) for name, heading in headings.items()}
        cells["v"] = self._here(key, self.base_column(key))
        cells["rest"] = f"SUM({','.join(self._here(name, 'Argument 1') for name in self._group(key) if name != key)})"
        for place, shape in enumerate(form.shapes, 1):
            text = self._formulas.text(parse(shape), Scope(cells.get))
            self._put(key, f"Shape{place}", Formula(f'IF({cells["e"]}=0,"",{text})' if "e" in cells else text))
        written = [f'"{distribution.group}"'] * (distribution.group is not None) + list(headings)
        label = form.family.name if distribution.centred else f"{distribution.form.split()[0]}({', '.join(written)})"
        self._put(key, "Distribution", label, Look("words"))
        return tests

    def _draw(self, key: str, stored: str) -> None:
        formulas, random, distribution = self._formulas, self._here(key, _RANDOM), self._sampled.get(key)
        self._put(key, _RANDOM, Formula(f'IF({formulas.draw}=0,"",INDEX({stored},{formulas.draw}))'))
        fixed, drawn = [f"{formulas.draw}=0"], random
        if distribution and distribution.centred:
            fixed.append(f"{self._here(key, 'Error')}=0")
        else:
            fixed += [test for name in self._group(key) for test in self._overridden(name)]
        if distribution and (form := FORMS[distribution.form].family.excel):
            cells = {"u": random, **self._shape_cells(key)}
            drawn = excel_text(fill_form(form, {name: Name(text) for name, text in cells.items()}))
        elif distribution:
            # Stored values hold only for the shape that they were drawn with.
            drawn = f"IF({self._here(key, 'Shape1')}=INDEX({stored},ROWS({stored})),{random},NA())"
        test = fixed[0] if len(fixed) == 1 else f"OR({','.join(fixed)})"
        self._put(key, _DRAWN, Formula(f'IF({test},"",{drawn})'))

    def _overridden(self, key: str) -> list[str]:
        tests = []
        for selector in self._wiring.selectors:
            if (selector.kind, key) in self._formulas.given:
                tests.append(f'{self._here(key, f"In the {selector.kind}")}<>""')
            numbers = [number for number, tree in selector.trees(key).items() if not is_constant(tree)]
            tests += [f"{self._formulas.selectors[selector.kind]}={number}" for number in numbers]
        return tests
