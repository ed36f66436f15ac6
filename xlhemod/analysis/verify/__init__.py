"""Self-checks: black-box tests of the user's own model, and a search for a modeller's usual slips."""

from xlhemod.analysis.verify.check import Check
from xlhemod.analysis.verify.suite import verify

__all__ = ["Check", "verify"]
