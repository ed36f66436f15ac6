import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from tests.support import libreoffice
from xlhemod.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in an empty folder. Anything but a clean exit fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture(scope="session")
def convert(tmp_path_factory):
    profile = tmp_path_factory.mktemp("profile")
    return lambda files, kind: libreoffice.convert(files, kind, tmp_path_factory.mktemp("converted"), profile)


@pytest.fixture
def outside():
    """Other people's files, which the project may not hold. XLHEMOD_OUTSIDE_FILES names their folder."""
    if not os.environ.get("XLHEMOD_OUTSIDE_FILES"):
        pytest.skip("XLHEMOD_OUTSIDE_FILES is not set")
    return Path(os.environ["XLHEMOD_OUTSIDE_FILES"])
