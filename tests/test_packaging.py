"""What a stranger installs must work with no checkout at hand. These tests need a package index, as installing does."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.models import ROOT
from tests.support.reference import REFERENCE, assert_contains

# PYTHONPATH would lend the checkout to the new environment, and GIT_DIR would aim git at the real repository.
ALONE = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_", "VIRTUAL_ENV"))}


def call(folder, *words):
    done = subprocess.run(words, cwd=folder, env=ALONE, capture_output=True, check=False)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The files as they are now, less those that git ignores. The checkout's own history may be behind, or absent."""
    if not shutil.which("git"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("git is not installed")
    folder = tmp_path_factory.mktemp("repository")
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    call(folder, *git, "init")
    # Named one by one, so that a maintainer's own folders beside them are not swept in.
    parts = ["xlhemod", "tests", "workbooks", "pyproject.toml", "README.md", "LICENSE", ".gitignore", ".gitattributes"]
    call(ROOT, *git, f"--git-dir={folder / '.git'}", f"--work-tree={ROOT}", "add", *parts)
    call(folder, *git, "commit", "--no-verify", "--message", "As it is now")
    call(folder, *git, "checkout-index", "--all")
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(folder, sys.executable, "-m", "pip", "wheel", "--no-deps", repository)
    (built,) = folder.glob("*.whl")
    return built


def files_under(folder):
    return {path.relative_to(folder.parent).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_the_wheel_holds_the_whole_package_and_no_more(wheel, repository):
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == files_under(repository / "xlhemod")


@pytest.fixture(params=["wheel", "git"])
def installed(request, repository, tmp_path):
    """The command, in a new environment that holds nothing but what the package asks for."""
    source = request.getfixturevalue("wheel") if request.param == "wheel" else f"git+{repository.as_uri()}"
    environment = tmp_path / "Zoë env"
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    # Our own pip does the installing, and compiles nothing: both save time.
    call(tmp_path, sys.executable, "-m", "venv", "--without-pip", environment)
    python = Path(shutil.which("python", path=scripts))
    call(tmp_path, sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", source)
    yield shutil.which("xlhemod", path=scripts)
    # pytest keeps its last few folders, and each of these is hundreds of megabytes.
    shutil.rmtree(environment, ignore_errors=True)


def test_the_commands_run_from_a_new_environment(installed, tmp_path):
    work = tmp_path / "my models"
    work.mkdir()
    call(work, installed, "new", "wxyz.xlsx", "--example", "wxyz")
    call(work, installed, "run", "wxyz.xlsx", "--draws", "100")
    call(work, installed, "export", "wxyz.xlsx", "--draws", "10")
    call(work, installed, "addin")
    parts = {
        "wxyz.xlsx": "xl/workbook.xml",
        "wxyz results.xlsx": "xl/charts/chart1.xml",
        "wxyz review.xlsx": "xl/workbook.xml",
        "xlhemod.xlam": "xl/vbaProject.bin",
    }
    assert {path.name for path in work.iterdir()} == set(parts)
    for name, part in parts.items():
        with zipfile.ZipFile(work / name) as archive:
            assert archive.read(part)
    published = json.loads((REFERENCE / "models" / "wxyz" / "expected.json").read_bytes())
    found = json.loads(call(work, installed, "run", "wxyz.xlsx", "--json", "--draws", "0"))
    assert_contains(found["base_case"], published["base_case"])
