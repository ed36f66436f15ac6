"""What Windows and macOS do differently, as far as it can be tried on any system."""

import json
import os
import re
import subprocess
import sys

import openpyxl
import pytest

from tests.support.models import ROOT, WORKBOOKS, write_folder
from xlhemod.cli import main

NAME = "Ζωή's 模型 & Co"
STRATEGIES = ["Обычная помощь", "新药 ≥ 5"]
# As on Windows, the default encoding is not UTF-8. Here, to rely on the default is an error as well.
STRICT = [sys.executable, "-X", "utf8=0", "-X", "warn_default_encoding", "-W", "error::EncodingWarning:__main__"]
# One process runs many commands, since starting is most of the cost. Each meets the streams as they first were.
COMMANDS = """
import json, sys, warnings
warnings.filterwarnings("error", category=EncodingWarning, module="xlhemod")
from xlhemod.cli import main
for words, status in json.loads(sys.argv[1]):
    sys.stdout.reconfigure(errors="strict")
    sys.stderr.reconfigure(errors="backslashreplace")
    try:
        main(words, "xlhemod")
    except SystemExit as end:
        assert end.code == status, (words, end.code)
"""


def python(folder, *words, code_page="cp1252"):
    environment = os.environ | {"PYTHONIOENCODING": code_page, "PYTHONPATH": str(ROOT)}
    done = subprocess.run([*STRICT, *words], cwd=folder, env=environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode(code_page, "replace")
    return done.stdout.decode(code_page)


def commands(folder, code_page, *each):
    return python(folder, "-c", COMMANDS, json.dumps(each), code_page=code_page)


@pytest.fixture
def model(tmp_path):
    write_folder(
        tmp_path / NAME,
        {"Title": "Модель", "Currency": "₹", "Draws": 20},
        model_inputs="Parameter,Type,Value,Error\np,1,0.1,0.01\ncost,3,100,10\n未使用,9,1,",
        strategies="Strategy,Cost\n{},0\n{},50".format(*STRATEGIES),
    )
    return NAME


@pytest.mark.parametrize("code_page", ["cp437", "cp1252"])
def test_help_fits_a_consoles_code_page(tmp_path, code_page):
    shown = commands(tmp_path, code_page, (["--help"], 0), *(([name, "--help"], 0) for name in main.commands))
    assert shown.count("Usage:") == len(main.commands) + 1
    assert shown.isascii()


@pytest.mark.parametrize("code_page", ["cp437", "cp1252"])
def test_commands_survive_names_that_the_console_cannot_show(tmp_path, model, code_page):
    heemod = str(ROOT / "tests" / "reference" / "generated" / "plain_1" / "heemod")
    shown = commands(
        tmp_path,
        code_page,
        (["new", "新.xlsx"], 0),
        (["new", "新.xlsx"], 2),
        *(([name, model], 0) for name in ("check", "run", "verify", "export")),
        (["run", model, "--set", "нет=1"], 2),
        (["run", model, "--нет"], 2),
        (["convert", heemod, "-o", "旧.xlsx"], 0),
        (["addin", "-o", "新.xlam"], 0),
        (["run", model, "--json"], 0),
    )
    assert "Base case, per person" in shown
    # The console may lose letters; the JSON and the files may not.
    assert json.loads(shown.splitlines()[-1])["strategies"] == STRATEGIES
    summary = openpyxl.load_workbook(tmp_path / f"{NAME} results.xlsx")["Summary"]
    assert set(STRATEGIES) <= {value for row in summary.values for value in row}
    written = {f"{NAME} {kind}.xlsx" for kind in ("results", "verification", "review")}
    assert {path.name for path in tmp_path.iterdir()} == {NAME, "新.xlsx", "旧.xlsx", "新.xlam", *written}


def test_a_users_script_can_spawn_workers(tmp_path, model):
    script = f"""
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import xlhemod

if __name__ == "__main__":
    model = xlhemod.load({model!r})
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        spawned = xlhemod.run(model, draws=40_000, executor=pool).psa.costs
        print(len(multiprocessing.active_children()), spawned.equals(xlhemod.run(model, draws=40_000).psa.costs))
"""
    (tmp_path / "mine.py").write_text(script, encoding="utf-8")
    assert python(tmp_path, "mine.py").split() == ["1", "True"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_workbook_is_closed_once_read(tmp_path):
    """Windows lets nobody save or delete a file that we hold open."""
    script = """
import gc, sys, pathlib, xlhemod
gc.disable()
model = xlhemod.load(sys.argv[1])
print(*(link.resolve() for link in pathlib.Path("/proc/self/fd").iterdir()))
"""
    held = python(tmp_path, "-c", script, WORKBOOKS / "hip.xlsx")
    assert "pipe" in held
    assert "hip.xlsx" not in held


def test_every_file_of_the_project_can_exist_on_windows_and_macos():
    folders = "xlhemod", "tests", "scripts", "benchmarks", "docs", "workbooks"
    paths = [path.relative_to(ROOT).as_posix() for folder in folders for path in (ROOT / folder).rglob("*")]
    assert len({path.casefold() for path in paths}) == len(paths)
    illegal = re.compile(r'[<>:"\\|?*]|[ .]$|/(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)
    assert not list(filter(illegal.search, paths))
