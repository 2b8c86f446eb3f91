"""Fixtures for tests that run the program as a user would."""

import os
import shutil

import pytest
from support import BUILD, STUDIES


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Every test starts in an empty folder with a copy of the studies."""
    for study in STUDIES.glob("*.ini"):
        shutil.copyfile(study, tmp_path / study.name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BOED_PLUGIN_PATH", raising=False)
    monkeypatch.setenv("PKG_CONFIG_PATH", str(BUILD / "sdk"))
    return tmp_path


def pytest_collection_modifyitems(items):
    if os.environ.get("BOED_SANITIZED"):
        items[:] = [item for item in items if not item.get_closest_marker("many_seeds")]
