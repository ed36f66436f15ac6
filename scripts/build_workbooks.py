"""Write workbooks/*.xlsx from the examples in the package."""

from pathlib import Path

from xlhemod.api.templates import example_workbook
from xlhemod.examples import EXAMPLES

if __name__ == "__main__":
    for name in EXAMPLES:
        (Path(__file__).parent.parent / "workbooks" / f"{name}.xlsx").write_bytes(example_workbook(name))
