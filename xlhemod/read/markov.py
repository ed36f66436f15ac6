"""Read Strategies, States and Transitions as one complete Strategy per option."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from xlhemod.formula.hints import listing, match, suggest
from xlhemod.formula.tree import BROKEN, ONE, ZERO, FormulaError, Number
from xlhemod.model.limits import MAX_STATES, MAX_STRATEGIES
from xlhemod.model.problems import Findings, refusal
from xlhemod.model.structure import Entry, Move, State, Strategy
from xlhemod.read.expressions import Expressions
from xlhemod.read.fill_down import fill_from, fill_merged, fill_strategy
from xlhemod.read.layout import NOTES
from xlhemod.read.literals import is_none, label
from xlhemod.read.matrix import read_matrices, without_blanks
from xlhemod.read.outcomes import Column, Outcomes, amounts
from xlhemod.read.remarks import means_all
from xlhemod.read.sections import drop_list_sections, drop_move_sections, drop_side_blocks, drop_state_sections
from xlhemod.read.tables import Row, Table

Key: TypeAlias = tuple[int, ...]
_LIMIT = "State time limit"
_SUMMING_TO_ONE = ("Start", "Share", "Probability")


@dataclass
class Tables:
    states: Table
    transitions: Table | None
    strategies: Table | None

    def rows(self) -> list[Row]:
        return [*self.states.rows, *(self.transitions.rows if self.transitions else ())]

    def tidy(self, findings: Findings) -> None:
        """Leave one row for each strategy, state and move. Each table is needed to tell the others' names from notes."""
        states, moves = self.states, self.transitions
        listed = moves if moves and moves.columns else None
        for table, key in ((states, "State"), (listed, "To"), (self.strategies, "Strategy")):
            if table:
                drop_side_blocks(table, key, findings)
        fill_merged(states, ("Strategy", "State"))
        names = dict.fromkeys(row["State"].text for row in states.rows if not row["State"].blank)
        if listed:
            fill_merged(listed, ("Strategy", "From", "To"))
            drop_move_sections(listed, names)
            fill_from(listed, names, findings)
        known = self._strategy_names(findings)
        if moves and not listed:
            moves.rows = read_matrices(moves.sheet, names, known, findings)
            fill_merged(moves, ("Strategy",))
        if moves:
            moved = dict.fromkeys(row[end].text for row in moves.rows for end in ("From", "To") if row[end].text)
            drop_state_sections(states, moved, findings)
            fill_strategy(moves, known, moved, findings)
            fill_strategy(states, known, moved, findings)
        else:
            shared = dict.fromkeys(row["State"].text for row in states.rows if not row.merged("Share").blank)
            drop_state_sections(states, shared, findings)
            fill_strategy(states, known, shared, findings)
        if moves and not listed:
            moves.rows = without_blanks(moves.rows, findings)

    def _strategy_names(self, findings: Findings) -> list[str]:
        rows = [row for row in self.rows() if row["State"].text or row["To"].text]
        used = list(dict.fromkeys(row["Strategy"].text for row in rows if not is_for_all(row, [])))
        if not self.strategies:
            return used
        drop_list_sections(self.strategies, "Strategy", used, findings)
        return [row["Strategy"].text for row in self.strategies.rows if row["Strategy"].text] or used


def markov_tables(states: Table | None, transitions: Table | None, strategies: Table | None) -> Tables | None:
    """None if they do not make a model. With Shares, Transitions has no place."""
    if states and any(not is_none(row["Share"]) for row in states.rows):
        if transitions and transitions.rows:
            message = "a model has either Shares (partitioned survival) or Transitions; remove one of them."
            raise refusal(states.heading("Share").address, message)
        return Tables(states, None, strategies)
    return Tables(states, transitions, strategies) if states and transitions else None


def _first_mentions(rows: list[Row], heading: str, findings: Findings) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for row in rows:
        with findings.at(row[heading].address):
            name = label(row[heading])
            twin = name if name in found or len(found) > MAX_STATES else match(name, found)
            # Two states of one strategy are meant to differ, if only in case.
            apart = (
                twin != name and heading == "State" and twin and found[twin]["Strategy"].text == row["Strategy"].text
            )
            if name and (twin is None or apart):
                found[name] = row
    return found


def is_for_all(row: Row, strategies: Mapping[str, object] | list[str]) -> bool:
    cell = row["Strategy"]
    return cell.text not in strategies and (is_none(cell) or means_all(cell.text))


def strategy_rows(tables: Tables, findings: Findings) -> dict[str, Row | None]:
    """Each strategy in order, with its row on the Strategies sheet if there is one. Tidies the tables first."""
    tables.tidy(findings)
    found: dict[str, Row | None] = {}
    for row in tables.strategies.rows if tables.strategies else ():
        with findings.at(row["Strategy"].address):
            name = label(row["Strategy"])
            if twin := found.get(name):
                raise FormulaError(f"{name} is listed twice, in rows {twin.number} and {row.number}; delete one.")
            if name:
                found[name] = row
            elif any(heading not in NOTES and isinstance(row[heading].value, float) for heading in row.filled):
                raise FormulaError("this row has an amount but no Strategy; name the strategy, or delete the row.")
    if not found:
        named = [row for row in tables.rows() if not is_for_all(row, [])]
        found = dict.fromkeys(_first_mentions(named, "Strategy", findings))
    if len(found) > MAX_STRATEGIES:
        raise refusal("Strategies", f"there are over {MAX_STRATEGIES} strategies; compare fewer at a time.")
    return found or {"Base case": None}


class MarkovReader:
    def __init__(self, tables: Tables, reader: Expressions) -> None:
        self._tables, self._reader, self._findings = tables, reader, reader.findings
        self.outcomes = Outcomes(reader)
        self.states = _first_mentions(tables.states.rows, "State", reader.findings)
        if not 0 < len(self.states) <= MAX_STATES:
            raise refusal(
                tables.states.heading("State").address, f"list from 1 to {MAX_STATES:,} states under this heading."
            )
        self._places = {name: place for place, name in enumerate(self.states)}

    def read(self, strategies: Mapping[str, Row | None]) -> tuple[Strategy, ...]:
        tables = self._tables
        state_columns = self.outcomes.columns(tables.states)
        move_columns = self.outcomes.columns(tables.transitions) if tables.transitions else []
        one_off_columns = self.outcomes.columns(tables.strategies) if tables.strategies else []
        for column in one_off_columns:
            if column.per_year and tables.strategies:
                message = f"amounts here are paid once, so they cannot be per year; head the column {column.outcome}."
                self._findings.error(tables.strategies.heading(column.heading).address, message)
        states = self._keyed(tables.states, ("State",), state_columns)
        moves = self._keyed(tables.transitions, ("From", "To"), move_columns) if tables.transitions else {}
        return tuple(
            Strategy(
                name,
                self._states(self._merged(states, name), state_columns),
                self._moves(self._merged(moves, name), move_columns),
                amounts(self._entries(row, one_off_columns), one_off_columns) if row else {},
                row.notes if row else {},
            )
            for name, row in strategies.items()
        )

    def _entries(self, row: Row, columns: list[Column]) -> dict[str, Entry]:
        headings = [*_SUMMING_TO_ONE, _LIMIT, *(column.heading for column in columns)]
        entries = {name: self._reader.entry(row.merged(name), name in _SUMMING_TO_ONE) for name in headings}
        return {heading: entry for heading, entry in entries.items() if entry}

    def _keyed(self, table: Table, keys: tuple[str, ...], columns: list[Column]) -> "_Keyed":
        """The rows by strategy (None for all), then by state or move."""
        found: _Keyed = {}
        for row in table.rows:
            errors, key, strategy = len(self._findings.errors), [], None
            with self._findings.at(row["Strategy"].address):
                strategy = self._strategy(row)
            for heading in keys:
                with self._findings.at(row[heading].address):
                    key.append(self._state(row, heading))
            entries = self._entries(row, columns)
            if len(key) < len(keys) or (
                strategy is None and not is_for_all(row, []) and len(self._findings.errors) > errors
            ):
                continue
            if twin := found.setdefault(strategy, {}).get(tuple(key)):
                what = " to ".join(row[heading].text for heading in keys)
                message = f"{what} is listed twice, in rows {twin[0].number} and {row.number}; delete one, or name its Strategy."
                self._findings.error(row[keys[-1]].address, message)
            else:
                found[strategy][tuple(key)] = row, entries
        return found

    def _strategy(self, row: Row) -> str | None:
        known, name = self._reader.strategies, label(row["Strategy"])
        if is_for_all(row, known):
            return None
        if found := match(name, known):
            return found
        raise FormulaError(f"there is no strategy called {name}; {suggest(name, known, 'add it to Strategies.')}")

    def _state(self, row: Row, heading: str) -> int:
        name = label(row[heading])
        if not name:
            raise FormulaError(f"{heading} is blank; name a state, or delete the row.")
        if found := name if name in self._places else match(name, self._places):
            return self._places[found]
        cure = suggest(name, self._places, f"add it to States, which has {listing(self._places)}.")
        raise FormulaError(f"there is no state called {name}; {cure}")

    def _merged(self, keyed: "_Keyed", strategy: str) -> dict[Key, tuple[Row, dict[str, Entry]]]:
        merged = dict(keyed.get(None, {}))
        for key, (row, entries) in keyed.get(strategy, {}).items():
            inherited = merged[key][1] if key in merged else {}
            for heading in inherited.keys() - entries.keys():
                if not row[heading].blank:
                    message = (
                        f"'{row[heading].text}' is taken as blank, so it inherits the row for all; type 0 for none."
                    )
                    self._findings.warn(row[heading].address, message)
            merged[key] = row, inherited | entries
        return merged

    def _states(self, rows: dict[Key, tuple[Row, dict[str, Entry]]], columns: list[Column]) -> tuple[State, ...]:
        has_start = "Start" in self._tables.states.columns
        states = []
        for place, (name, first_row) in enumerate(self.states.items()):
            row, entries = rows.get((place,), (first_row, {}))
            nobody = Entry(ZERO if has_start or place else ONE, row["Start" if has_start else "State"].address)
            share = None if self._tables.transitions else entries.get("Share")
            if not self._tables.transitions and (share is None or "Start" in entries):
                fault = (
                    "Share gives the start too; clear the Start column"
                    if share
                    else f"{name} has no Share; give one, or C, or 0"
                )
                self._findings.error(row["Start" if share else "Share"].address, f"{fault}.")
                share = share or Entry(BROKEN, row["Share"].address)
            states.append(
                State(name, entries.get("Start", nobody), amounts(entries, columns), share, self._limit(entries))
            )
        return tuple(states)

    def _limit(self, entries: Mapping[str, Entry]) -> int | None:
        entry = entries.get(_LIMIT)
        if entry and isinstance(entry.tree, Number) and entry.tree.value >= 1 and entry.tree.value.is_integer():
            return int(entry.tree.value)
        if entry and entry.tree is not BROKEN:
            self._findings.error(
                entry.address, "a limit on state_time is a whole number of cycles, 1 or more; or leave it blank."
            )
        return None

    def _moves(self, rows: dict[Key, tuple[Row, dict[str, Entry]]], columns: list[Column]) -> tuple[Move, ...]:
        moves = []
        for (source, target), (row, entries) in rows.items():
            probability = entries.get("Probability")
            if probability is None:
                if row["Probability"].blank:
                    self._findings.error(row["Probability"].address, "the Probability is blank; give one, or C, or 0.")
                probability = Entry(ZERO, row["Probability"].address)
            moves.append(Move(source, target, probability, amounts(entries, columns)))
        return tuple(sorted(moves, key=lambda move: move.source))


_Keyed: TypeAlias = dict[str | None, dict[Key, tuple[Row, dict[str, Entry]]]]
