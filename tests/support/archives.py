"""Workbooks written as raw XML, for what no library will write."""

import io
import zipfile

import openpyxl

SHEET_PART = "xl/worksheets/sheet1.xml"
_NAMESPACES = " ".join(
    f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"' for part in ("office", "table", "text")
)


def write_xlsx(path, pieces):
    """One sheet, Model Inputs, whose rows are these pieces of XML."""
    blank, workbook = io.BytesIO(), openpyxl.Workbook()
    workbook.active.title = "Model Inputs"
    workbook.save(blank)
    with zipfile.ZipFile(blank) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in source.namelist():
            if name != SHEET_PART:
                archive.writestr(name, source.read(name))
        with archive.open(SHEET_PART, "w") as part:
            part.write(b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>')
            for piece in pieces:
                part.write(piece.encode())
            part.write(b"</sheetData></worksheet>")
    return path


def write_ods(path, rows, manifest=""):
    table = f'<table:table table:name="Model Inputs">{rows}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("META-INF/manifest.xml", f"<manifest>{manifest}</manifest>")
        archive.writestr("content.xml", f"<office:document-content {_NAMESPACES}>{table}</office:document-content>")
    return path
