"""What a check sets out to do, and what it found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

PASSED, FAILED, LOOK, NOT_APPLICABLE = "passed", "failed", "look", "not applicable"
_MOST_LISTED = 12


@dataclass(frozen=True)
class Check:
    """`status` is passed, failed (the numbers are wrong), look (a likely slip) or not applicable."""

    key: str
    name: str
    done: str
    expected: str
    found: str
    status: str


class Finding(NamedTuple):
    """`faults` are what is amiss, if anything; `otherwise` is said when nothing is. `basis` is said either way."""

    faults: Sequence[str]
    otherwise: str
    basis: str = ""

    @property
    def text(self) -> str:
        listed = list(self.faults[:_MOST_LISTED]) or [self.otherwise]
        if len(self.faults) > _MOST_LISTED:
            listed.append(f"And {len(self.faults) - _MOST_LISTED:,} more.")
        return " ".join([*listed, self.basis]).strip()


class NotApplicableError(Exception):
    """The model gives a check nothing to test. The message says why."""


def figure(number: float) -> str:
    return f"{number:,.2f}" if abs(number) >= 1e4 else f"{number + 0.0:,.6g}"
