"""Save workbooks, never over a file that the model was read from."""

from pathlib import Path

from xlhemod.analysis.study import Study
from xlhemod.model.problems import refusal
from xlhemod.model.structure import Model
from xlhemod.report.contents import report_pages
from xlhemod.report.saving import write_whole
from xlhemod.report.xlsx import render


def check_destination(path: Path, model: Model | None = None) -> None:
    if model and path.exists() and any(source.exists() and path.samefile(source) for source in model.sources):
        raise refusal(str(path), "this is the model's own file, which xlhemod never rewrites; choose another name.")
    if path.suffix.lower() != ".xlsx" or path.is_dir():
        raise refusal(str(path), "the file to write is a workbook; give it a name that ends in .xlsx.")


def save_results(study: Study, path: Path) -> None:
    check_destination(path, study.model)
    write_whole(path, render(report_pages(study)).data)
