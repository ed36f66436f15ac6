"""Results by subgroup."""

from dataclasses import replace

from xlhemod.analysis.study import Study
from xlhemod.report.formats import PERCENT
from xlhemod.report.page import Column, Page, Paragraph
from xlhemod.report.pages.compared import compared_blocks


def subgroups_page(study: Study) -> Page | None:
    if not (population := study.subgroups):
        return None
    results = [replace(population.combined, name="Whole population"), *population.groups]
    text = (
        "The whole population is the weighted mean of the subgroups. The other sheets use the values in Model Inputs."
    )
    blocks = compared_blocks("Subgroup", results, [Column("Weight", [1.0, *population.weights.tolist()], PERCENT)])
    return Page("Subgroup results", "Subgroups", [Paragraph(text), *blocks])
