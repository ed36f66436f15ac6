"""A strategy's sheet: a row per cycle and a step per column, from probabilities to discounted totals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlhemod.formula.to_excel import for_strategy
from xlhemod.formula.tree import COMPLEMENT, MODEL_TIME, ONE, STATE_TIME, ZERO, Name, Node, call, names, total
from xlhemod.model.complement import has_complement, remainder, split
from xlhemod.model.structure import Entry, Move, Outcome
from xlhemod.report.formats import ANY_SIZE, Units
from xlhemod.report.review.conventions import Conventions
from xlhemod.report.review.formulas import Formulas, Scope, blamed_on
from xlhemod.report.review.grid import Look, Sheet, area, cell

_GROUPS, _HEADINGS, _CLOCKS, TOTALS, START = 3, 4, 5, 6, 7
_FIRST = START + 1
_SHARE, _ANY = Look(format="0.000000"), Look(format=ANY_SIZE)


@dataclass(frozen=True)
class Block:
    """Columns for one quantity: one for each time in state, if it is `clocked`. A `steady` block has a single row."""

    left: int
    width: int = 1
    clocked: bool = False
    steady: bool = False

    def cell(self, row: int, line: int = 0, fixed: str = "") -> str:
        return cell(_FIRST, self.left + line, fixed + "r") if self.steady else cell(row, self.left + line, fixed)

    def span(self, row: int, width: int) -> str:
        return f"{self.cell(row)}:{self.cell(row, width - 1)}"


def _added(terms: Sequence[str]) -> str:
    return f"SUM({','.join(terms)})" if len(terms) > 40 else "+".join(terms) or "0"


def _parts_of_one(entries: Sequence[Entry], place: int, cells: Sequence[str], text: Callable[[Node], str]) -> str:
    """One of several values that sum to 1. A lone complement is 1 less the others' cells."""
    trees = [entry.tree for entry in entries]
    if not has_complement(trees[place]):
        return text(trees[place])
    others = [*cells[:place], *cells[place + 1 :]]
    rest = "1-" + _added(others) if len(others) > 40 else "-".join(["1", *others])
    rest = rest if sum(map(has_complement, trees)) == 1 else text(remainder(trees))
    flag, amount = split(trees[place])
    return rest if trees[place] == COMPLEMENT else f"IF({text(flag)}=1,{rest},{text(amount)})"


class StrategySheet:
    """After `write`, `totals` has the cell of each outcome's discounted total, and `faults` that of failed checks."""

    def __init__(self, sheet: Sheet, index: int, formulas: Formulas, rules: Conventions, clocks: list[int]) -> None:
        self.sheet, self._index, self._formulas, self._rules, self._clocks = sheet, index, formulas, rules, clocks
        self._wiring, self._model = formulas.wiring, formulas.wiring.model
        self._strategy, self._cycles = self._model.strategies[index], rules.cycles
        self._next = 2
        self._parameters: dict[str, Block] = {}
        self._probabilities: dict[tuple[int, int], Block] = {}
        self._people: list[Block] = []
        self._lines: dict[int, Block] = {}
        self.totals: dict[str, str] = {}
        self.faults = ""

    def write(self) -> None:
        sheet = self.sheet
        sheet.title(self._strategy.name, "Per person. Each formula is the same down its column; cycle 0 is the start.")
        sheet.put_column(_HEADINGS, 1, ["Cycle"], Look("number heading"))
        sheet.put_column(_CLOCKS, 1, ["Time in state" if max(self._clocks) > 1 else None], Look("remark"))
        sheet.put(TOTALS, 1, "Total to the horizon", Look("result"))
        sheet.put_column(START, 1, range(self._cycles + 1))
        self._write_parameters()
        first = self._next
        if self._strategy.partitioned:
            self._write_shares()
        else:
            self._write_probabilities()
            self._write_trace()
        self._write_checks(first)
        self._write_outcomes()
        sheet.frozen = (TOTALS, 1)
        cells = area(START, 1, START + self._cycles, self._next - 1)
        sheet.highlights.append((cells, f"{cell(START, 1, 'c')}>{self._rules.horizon}", "faded"))

    def _group(self, title: str) -> None:
        self.sheet.widths[self._next] = 1.5
        self._next += 1
        self.sheet.put(_GROUPS, self._next, title, Look("heading"))

    def _block(self, heading: str, width: int | None = None, steady: bool = False) -> Block:
        block = Block(self._next, width or 1, width is not None, steady)
        self.sheet.book.reserve(0, 1, self._next + block.width)
        self._next += block.width
        self.sheet.put_row(_HEADINGS, block.left, [heading] * block.width, Look("number heading"))
        if block.clocked:
            self.sheet.put_row(_CLOCKS, block.left, range(1, block.width + 1), Look("remark"))
        if steady and self._cycles > 1:
            self.sheet.put(_FIRST + 1, block.left, "The same in every cycle", Look("aside"))
        return block

    def _fill(self, block: Block, formula: str, look: Look, top: int = _FIRST) -> None:
        height = 1 if block.steady else START + self._cycles + 1 - top
        self.sheet.fill(top, block.left, formula, look, height, block.width)

    def _sum(self, block: Block, look: Look) -> str:
        column = area(START, block.left, START + self._cycles, block.left)
        formula = f"SUM({cell(START, block.left)}:INDEX({column},{self._rules.horizon}+1))"
        self.sheet.fill(TOTALS, block.left, formula, look._replace(style="result"))
        return self.sheet.at(TOTALS, block.left)

    def _own(self, tree: Node) -> Node:
        return for_strategy(tree, self._strategy.name)

    def _axes(self, *trees: Node) -> frozenset[str]:
        return frozenset[str]().union(*(self._wiring.axes(self._own(tree)) for tree in trees))

    def _shaped(self, heading: str, axes: frozenset[str], width: int) -> Block:
        clocked = STATE_TIME.name in axes and width > 1
        return self._block(heading, width if clocked else None, clocked and MODEL_TIME.name not in axes)

    def _scope(self, row: int, block: Block | None = None) -> Scope:
        across = bool(block and block.clocked)

        def refer(key: str) -> str | None:
            if key == MODEL_TIME.name:
                return cell(row, 1, "c") if row > START or self._strategy.partitioned else None
            if key == STATE_TIME.name:
                return cell(_CLOCKS, block.left, "r") if block and across else None
            found = self._parameters.get(key)
            if found is None or (row, found.left) not in self.sheet.cells:
                return None
            return found.cell(row, fixed="c" if across and not found.clocked else "")

        return Scope(refer, self._index)

    def _text(self, entry: Entry, row: int, block: Block | None = None) -> Callable[[Node], str]:
        def text(tree: Node) -> str:
            with blamed_on(entry.address):
                return self._formulas.text(tree, self._scope(row, block))

        return text

    def _reachable(self, block: Block, formula: str, reach: int) -> str:
        """Nobody has been in a state for longer than the model has run, and there an expression may have no value."""
        if not block.clocked or block.steady:
            return formula
        return f"IF({cell(_CLOCKS, block.left, 'r')}>{cell(_FIRST, 1, 'c')}{'+1' * reach},0,{formula})"

    def _width(self, state: int, reach: int = 0) -> int:
        return min(self._clocks[state], self._cycles + reach)

    def _write_parameters(self) -> None:
        """Those that vary with the cycle, the time in state or the strategy."""
        strategy, wiring, reach, widths = self._strategy, self._wiring, self._rules.reach, dict[str, int]()
        pending = [(Name(wiring.rate_key(outcome)), 1) for outcome in self._model.outcomes]
        uses: list[tuple[Node, int]] = [*pending, *((entry.tree, 1) for entry in strategy.entries())]
        for place, state in enumerate(strategy.states):
            uses += [(entry.tree, self._width(place, reach)) for entry in state.amounts.values()]
        for move in strategy.moves:
            uses += [(entry.tree, self._width(move.source)) for entry in (move.probability, *move.amounts.values())]
        while uses:
            tree, width = uses.pop()
            for key in names(self._own(tree)):
                if wiring.varies.get(key) and widths.get(key, 0) < width:
                    widths[key] = width
                    uses += [(each, width) for each in wiring.trees(key)]
        if widths:
            self._group("Parameters that vary")
        for key in (key for key in wiring.varies if key in widths):
            block = self._parameters[key] = self._shaped(wiring.inputs[key].label, wiring.varies[key], widths[key])
            timed = wiring.varies[key] & {MODEL_TIME.name, STATE_TIME.name}
            top = _FIRST if timed and not strategy.partitioned else START
            self._fill(
                block, self._reachable(block, self._formulas.in_use(key, self._scope(top, block)), reach), _ANY, top
            )

    def _route(self, move: Move) -> str:
        return f"{self._model.state_names[move.source]} → {self._model.state_names[move.target]}"

    def _write_probabilities(self) -> None:
        self._group("Probabilities")
        for source in range(len(self._strategy.states)):
            moves = [move for move in self._strategy.moves if move.source == source]
            entries = [move.probability for move in moves]
            blocks = []
            for move in moves:
                rests_on = entries if has_complement(move.probability.tree) else [move.probability]
                blocks.append(
                    self._shaped(self._route(move), self._axes(*(e.tree for e in rests_on)), self._width(source))
                )
                self._probabilities[source, move.target] = blocks[-1]
            for place, block in enumerate(blocks):
                cells = [each.cell(_FIRST, fixed="c" if block.clocked and not each.clocked else "") for each in blocks]
                formula = _parts_of_one(entries, place, cells, self._text(entries[place], _FIRST, block))
                self._fill(block, self._reachable(block, formula, 0), _SHARE)

    def _weighted(self, state: int, row: int, factors: Sequence[Block], reach: int = 0) -> str:
        """The people in a state at the end of a `row`, times some factors of the first cycle."""
        plain = [block.cell(_FIRST) for block in factors if not block.clocked]
        width = self._width(state, reach)
        spans = [block.span(_FIRST, width) for block in factors if block.clocked]
        if not spans:
            return "*".join([self._people[state].cell(row), *plain])
        return "*".join([f"SUMPRODUCT({','.join([self._lines[state].span(row, width), *spans])})", *plain])

    def _write_trace(self) -> None:
        states = self._strategy.states
        self._group("Share of the cohort at the end of the cycle")
        self._people = [self._block(state.name) for state in states]
        for place, state in enumerate(states):
            if self._clocks[place] > 1:
                self._group(f"{state.name}, by time in state; the last column keeps all who stay longer")
                self._lines[place] = self._block(state.name, self._clocks[place])
        entries = [state.start for state in states]
        if self._wiring.head_counts[self._index]:
            everyone = total(entry.tree for entry in entries)
            entries = [e if e.tree == ZERO else Entry(call("/", e.tree, everyone), e.address) for e in entries]
        entrances = [self._lines.get(place, people) for place, people in enumerate(self._people)]
        cells = [entrance.cell(START) for entrance in entrances]
        arrivals: dict[int, list[str]] = {place: [] for place in range(len(states))}
        for (source, target), block in self._probabilities.items():
            if source != target or target not in self._lines:
                arrivals[target].append(self._weighted(source, START, [block]))
        for place, entrance in enumerate(entrances):
            start = _parts_of_one(entries, place, cells, self._text(entries[place], START))
            self.sheet.fill(START, entrance.left, start, _SHARE)
            self._fill(Block(entrance.left), _added(arrivals[place]), _SHARE)
            if place in self._lines:
                self._write_stays(place)

    def _write_stays(self, state: int) -> None:
        lines, stay = self._lines[state], self._probabilities.get((state, state))

        def stayers(line: int) -> str:
            if stay is None or (stay.clocked and line >= stay.width):
                return "0"
            return (
                f"{lines.cell(START, line)}*{stay.cell(_FIRST, line) if stay.clocked else stay.cell(_FIRST, fixed='c')}"
            )

        last = lines.width - 1
        self.sheet.put_row(START, lines.left + 1, [0.0] * last, _SHARE)
        if last > 1:
            self._fill(Block(lines.left + 1, last - 1), stayers(0), _SHARE)
        self._fill(
            Block(lines.left + last), _added([t for t in (stayers(last - 1), stayers(last)) if t != "0"]), _SHARE
        )
        self._fill(self._people[state], f"SUM({lines.span(START, lines.width)})", _SHARE, START)

    def _write_shares(self) -> None:
        self._group("Share of the cohort at the end of the cycle")
        self._people = [self._block(state.name) for state in self._strategy.states]
        entries, cells = [s.share for s in self._strategy.states if s.share], [p.cell(START) for p in self._people]
        for place, people in enumerate(self._people):
            self._fill(people, _parts_of_one(entries, place, cells, self._text(entries[place], START)), _SHARE, START)

    def _write_checks(self, first: int) -> None:
        checked = area(START, first, START, self._next - 1)
        self._group("Checks")
        whole, lowest, fault = (self._block(name) for name in ("Sum of shares", "Lowest share or probability", "Fault"))
        self._fill(whole, f"SUM({self._people[0].cell(START)}:{self._people[-1].cell(START)})", _SHARE, START)
        self._fill(lowest, f"MIN({checked})", _SHARE, START)
        test = f"AND(ABS({whole.cell(START)}-1)<=1E-9*({cell(START, 1, 'c')}+2),{lowest.cell(START)}>=-1E-9)"
        self._fill(fault, f"IF({test},0,1)", Look(), START)
        self.faults = self._sum(fault, Look())
        self.sheet.highlights.append(
            (area(TOTALS, fault.left, START + self._cycles, fault.left), f"{fault.cell(TOTALS)}>0", "alarm")
        )

    def _write_outcomes(self) -> None:
        self._group("Share counted in the cycle")
        counted = [self._block(state.name) for state in self._strategy.states]
        for block, people in zip(counted, self._people, strict=True):
            self._fill(block, self._rules.counted(people.cell(START), people.cell(_FIRST)), _SHARE)
        self._group("Discounting")
        years = self._block("Years from the start")
        self._fill(years, self._rules.years(cell(_FIRST, 1, "c")), Look(format="0.00##"))
        factors = {}
        for key in dict.fromkeys(map(self._wiring.rate_key, self._model.outcomes)):
            factors[key] = self._block(f"Factor: {self._wiring.inputs[key].label.removeprefix('Discount').strip(': ')}")
            rate = self._formulas.text(Name(key), self._scope(_FIRST))
            self.sheet.put(START, factors[key].left, 1.0, _SHARE)
            self._fill(factors[key], f"1/(1+{rate})^{years.cell(_FIRST)}", _SHARE)
        for outcome in self._model.outcomes:
            self._write_outcome(outcome, counted, factors[self._wiring.rate_key(outcome)])

    def _amount(self, entry: Entry, heading: str, width: int, reach: int) -> tuple[list[Block], str]:
        """Columns of its own if it varies with time in state, and otherwise a factor to write in place."""
        if STATE_TIME.name not in (axes := self._axes(entry.tree)) or width == 1:
            with blamed_on(entry.address):
                return [], "" if entry.tree == ONE else "*" + self._formulas.factor(entry.tree, self._scope(_FIRST))
        block = self._shaped(f"Amount: {heading}", axes, width)
        self._fill(block, self._reachable(block, self._text(entry, _FIRST, block)(entry.tree), reach), _ANY)
        return [block], ""

    def _write_outcome(self, outcome: Outcome, counted: list[Block], factor: Block) -> None:
        strategy, rules, name = self._strategy, self._rules, outcome.name
        look = Look(format="#,##0.00" if outcome.is_cost else "0.000000")
        self._group(Units.plural(name))
        terms = []
        for place, state in enumerate(strategy.states):
            if (entry := state.amounts.get(name)) and not _is_nothing(entry.tree):
                blocks, times = self._amount(entry, state.name, self._width(place, rules.reach), rules.reach)
                ends = [self._weighted(place, row, blocks, rules.reach) for row in (START, _FIRST)]
                block = self._block(f"In {state.name}")
                self._fill(block, rules.counted(*ends) if blocks else counted[place].cell(_FIRST) + times, look)
                terms.append(block.cell(_FIRST))
        for move in strategy.moves:
            if (entry := move.amounts.get(name)) and not _is_nothing(entry.tree):
                blocks, times = self._amount(entry, self._route(move), self._width(move.source), 0)
                block = self._block(f"On {self._route(move)}")
                self.sheet.put(START, block.left, 0.0, look)
                moving = self._weighted(move.source, START, [self._probabilities[move.source, move.target], *blocks])
                self._fill(block, moving + times, look)
                terms.append(rules.paid(block.cell(START), block.cell(_FIRST)))
        plain, discounted = self._block("Undiscounted"), self._block("Discounted")
        one_off = strategy.one_off.get(name)
        self.sheet.fill(START, plain.left, self._text(one_off, START)(one_off.tree) if one_off else "0", look)
        self._fill(plain, _added(terms), look)
        self._fill(discounted, f"{plain.cell(START)}*{factor.cell(START)}", look, START)
        self._sum(plain, look)
        self.totals[name] = self._sum(discounted, look)


def _is_nothing(tree: Node) -> bool:
    return tree in (ZERO, call("*", ZERO, Name("cycle_length")))
