"""Show the headline results in a terminal."""

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from xlhemod.analysis.study import Study
from xlhemod.report import tables
from xlhemod.report.formats import shown
from xlhemod.report.page import Table
from xlhemod.report.pages.parameters import parameters_table
from xlhemod.report.pages.summary import model_title


def _safe(text: str) -> Text:
    """Users' text is never markup, and never a control code."""
    return Text("".join(character for character in text if character.isprintable()))


def print_table(table: Table) -> None:
    drawn = RichTable(
        title=_safe(table.title), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True
    )
    cells = [[shown(value, column.format) for value in column.values] for column in table.columns]
    for column, texts in zip(table.columns, cells, strict=True):
        words = all(isinstance(value, str) for value in column.values)
        width = max(len(part) for part in (*column.heading.split(), *texts, ""))
        drawn.add_column(
            _safe(column.heading), justify="left" if words else "right", width=min(width, 40), overflow="fold"
        )
    for row in zip(*cells, strict=True):
        drawn.add_row(*map(_safe, row))
    # Never narrower than the table: a number that is cut short is a wrong number.
    Console(width=1000, highlight=False).print(drawn)


def print_results(study: Study) -> None:
    console = Console(highlight=False, soft_wrap=True)
    console.print(_safe(model_title(study.model)), style="bold", end="\n\n")
    if not study.model.strategies:
        table = parameters_table(study)
        print_table(Table("Parameters", table.columns[:5]))
        return
    print_table(tables.incremental_table("Base case, per person", study.base_case))
    if study.psa:
        print_table(tables.incremental_table(f"Mean of {len(study.psa.numbers):,} draws", study.psa.figures.mean()))
    console.print(_safe(tables.verdict(study)), style="bold")
