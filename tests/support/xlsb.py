"""A small .xlsb file from the format's records, as no free program writes one."""

import struct
import zipfile

GENERAL, PERCENT, DATE, OWN_PERCENT = range(4)
_LINK = (
    '<Relationship Id="{}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{}" Target="{}"/>'
)


def _seven_bits(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _seven_bits(number >> 7)


def record(kind, data=b""):
    return _seven_bits(kind) + _seven_bits(len(data)) + data


def text(words):
    return struct.pack("<I", len(words)) + words.encode("utf-16-le")


def row(number):
    return record(0, struct.pack("<I", number - 1) + bytes(21))


def cell(column, kind, data, style=GENERAL):
    return record(kind, struct.pack("<II", column - 1, style) + data)


def real(column, value, style=GENERAL):
    return cell(column, 5, struct.pack("<d", value), style)


def merge(top, left, bottom, right):
    return record(176, struct.pack("<4I", top - 1, bottom - 1, left - 1, right - 1))


def write_xlsb(path, records, strings=(), title="Model Inputs"):
    def styles(*formats):
        return b"".join(record(47, struct.pack("<HH", 0, number) + bytes(12)) for number in formats)

    parts = {"worksheet": "worksheets/sheet1.bin", "styles": "styles.bin", "sharedStrings": "sharedStrings.bin"}
    links = "".join(_LINK.format(kind, kind, target) for kind, target in parts.items())
    own_format = record(44, struct.pack("<H", 164) + text("0.0%"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/workbook.bin", record(156, bytes(8) + text("worksheet") + text(title)))
        archive.writestr("xl/styles.bin", own_format + styles(0) + record(617, bytes(4)) + styles(0, 9, 14, 164))
        # In another case than its link, as some programs write it.
        archive.writestr("xl/SharedStrings.bin", b"".join(record(19, b"\0" + text(words)) for words in strings))
        archive.writestr("xl/worksheets/sheet1.bin", b"".join(records) + record(130))
    return path
