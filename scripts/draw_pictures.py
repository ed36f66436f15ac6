"""Draw the manual's pictures from real results, with LibreOffice and pdftoppm."""

import subprocess
import tempfile
from pathlib import Path

import openpyxl

import xlhemod
from tests.support.libreoffice import convert

ROOT = Path(__file__).parents[1]
_A_PAGE_A_SHEET = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'
# Each picture's workbook and sheet, its resolution, and the width and height to keep, in pixels.
PICTURES = {
    "dashboard": ("results", "Dashboard", 192, 1170, 690),
    "one-way": ("results", "One-way", 192, 950, 620),
    "review": ("review", "Model Inputs", 96, 1584, 445),
}

if __name__ == "__main__":
    results = xlhemod.run(xlhemod.load(ROOT / "workbooks" / "wxyz.xlsx"))
    with tempfile.TemporaryDirectory() as name:
        files = {kind: Path(name, f"{kind}.xlsx") for kind in ("results", "review")}
        results.to_excel(files["results"])
        results.export(files["review"], draws=100)
        convert(list(files.values()), _A_PAGE_A_SHEET, Path(name), Path(name, "profile"))
        for picture, (kind, sheet, dpi, width, height) in PICTURES.items():
            page = openpyxl.load_workbook(files[kind]).sheetnames.index(sheet) + 1
            options = f"-png -singlefile -r {dpi} -f {page} -W {width} -H {height}".split()
            target = ROOT / "docs" / "pictures" / picture
            subprocess.run(["pdftoppm", *options, files[kind].with_suffix(".pdf"), target], check=True)
