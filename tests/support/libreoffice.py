"""LibreOffice stands in for Excel. Without it a test skips, except in CI, where it fails."""

import os
import shutil
import subprocess

import pytest

# Left to itself LibreOffice keeps a file's saved values, and a check of them could not fail.
# It would also lock a file against tests that run at the same time.
_ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
<item oor:path="/org.openoffice.Office.Common/Misc">
<prop oor:name="UseLocking" oor:op="fuse"><value>false</value></prop></item>
</oor:items>"""


def lacking(what):
    if os.environ.get("CI") and not os.environ.get("XLHEMOD_WITHOUT_LIBREOFFICE"):
        pytest.fail(f"{what} is needed in CI")
    pytest.skip(f"{what} is not installed")


def soffice_command(profile):
    program = shutil.which("soffice")
    if not program:
        lacking("LibreOffice")
    if not (profile / "user").exists():
        (profile / "user").mkdir(parents=True)
        (profile / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE, encoding="utf-8")
    return [program, f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore"]


def convert(files, kind, folder, profile):
    """Open each file, recalculate it, and save it in `folder` as this kind."""
    command = [*soffice_command(profile), "--convert-to", kind, "--outdir", folder, *files]
    subprocess.run(command, check=True, capture_output=True, timeout=900)
    return [folder / f"{file.stem}.{kind.partition(':')[0]}" for file in files]
