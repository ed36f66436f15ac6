"""The Verification page: the self-checks, set out for a reviewer."""

from collections import Counter
from collections.abc import Sequence

from xlhemod.analysis.study import Study
from xlhemod.analysis.verify.check import FAILED, LOOK, NOT_APPLICABLE, PASSED, Check
from xlhemod.report.page import Block, Column, Page, Paragraph, Shaded, Table
from xlhemod.report.pages.summary import about, model_title, warning_blocks

_LABELS = {PASSED: "Passed", FAILED: "Failed", LOOK: "Look at this", NOT_APPLICABLE: "Not applicable"}
# Green, vermilion and orange in the palette.
_COLOURS = {PASSED: 2, FAILED: 5, LOOK: 1}
_KEY = (
    "Failed means that the numbers are wrong. Look at this marks a likely slip, which may be meant. A check that does "
    "not apply is not a pass. These are black-box tests in the manner of TECH-VER (Büyükkaramikli and others, "
    "PharmacoEconomics 2019); they do not show that the model's structure or evidence is right."
)


def tally(checks: Sequence[Check]) -> str:
    counts = Counter(check.status for check in checks)
    return (
        f"Of {len(checks)} checks, {counts[PASSED]} passed, {counts[FAILED]} failed, "
        f"{counts[LOOK]} {'needs' if counts[LOOK] == 1 else 'need'} a look and {counts[NOT_APPLICABLE]} did not apply."
    )


def _result(check: Check) -> Shaded | str:
    label = _LABELS[check.status]
    return Shaded(label, _COLOURS[check.status]) if check.status in _COLOURS else label


def _account(number: int, check: Check) -> Table:
    columns = [
        Column(_LABELS[check.status], ["Done", "Expected", "Found"]),
        Column("", [check.done, check.expected, check.found], wraps=True),
    ]
    return Table(f"{number}. {check.name}", columns)


def verification_page(study: Study, checks: Sequence[Check]) -> Page:
    overview = [
        Column("Result", [_result(check) for check in checks]),
        Column("Check", [f"{number}. {check.name}" for number, check in enumerate(checks, 1)], wraps=True),
    ]
    blocks: list[Block] = [
        Paragraph(tally(checks), "headline"),
        *warning_blocks(study),
        Table("At a glance", overview, _KEY),
        *(_account(number, check) for number, check in enumerate(checks, 1)),
        *about(study),
    ]
    return Page("Verification", f"Verification of {model_title(study.model)}", blocks)
