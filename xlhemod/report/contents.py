"""Which pages a report has."""

from collections.abc import Callable

from xlhemod.analysis.study import Study
from xlhemod.report.page import Page
from xlhemod.report.pages.acceptability import acceptability_page, draws_page, evpi_page
from xlhemod.report.pages.dashboard import Live, dashboard_page
from xlhemod.report.pages.one_way import one_way_page
from xlhemod.report.pages.parameters import parameters_page
from xlhemod.report.pages.plane import frontier_page, plane_page
from xlhemod.report.pages.subgroups import subgroups_page
from xlhemod.report.pages.summary import summary_page
from xlhemod.report.pages.time_in_state import time_in_state_page
from xlhemod.report.pages.traces import totals_page, trace_page

# Part of every run. Each gives None when the model has nothing for it.
ANALYSES: dict[str, Callable[[Study], Page | None]] = {
    "one_way": one_way_page,
    "subgroups": subgroups_page,
    "time_in_state": time_in_state_page,
}


def report_pages(study: Study, live: Live | None = None) -> list[Page]:
    strategies = len(study.model.strategies)
    if strategies:
        _ = study.base_case  # A fault in the base case is reported as that, not as a fault in every draw.
    pages = [parameters_page(study), *(trace_page(study, index) for index in range(strategies))]
    if strategies:
        pages.append(totals_page(study))
    if strategies > 1:
        pages += [plane_page(study), frontier_page(study)]
        pages += [acceptability_page(study), evpi_page(study)] if study.psa else []
    if strategies:
        pages += [page for build in ANALYSES.values() if (page := build(study))]
    if study.draws:
        pages.append(draws_page(study, study.psa))
    return [dashboard_page(study, live), summary_page(study), *pages] if strategies else pages
