"""These tests are of the installed wheel. Each works in an empty folder."""

import os
import subprocess
import sys

import devs_scheme as devs
import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def kernel(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("jupyter")
    subprocess.run([sys.executable, "-m", "devs_scheme.kernel", "install", "--prefix", prefix], check=True)
    os.environ["JUPYTER_PATH"] = str(prefix / "share/jupyter")


@pytest.fixture
def scheme():
    with devs.Session() as session:
        yield session
