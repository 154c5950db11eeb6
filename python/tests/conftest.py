import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nearplane


@pytest.fixture
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def desk(root, tmp_path, monkeypatch):
    """Each test runs in a folder of its own, with the sample models."""
    shutil.copytree(root / "assets", tmp_path / "assets")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NEARPLANE_UPDATE", raising=False)


@pytest.fixture
def command():
    def run(line, status=0):
        done = subprocess.run(
            [Path(sys.executable).with_name("nearplane"), *line.split()], capture_output=True
        )
        assert done.returncode == status, done.stderr
        return done.stdout

    return run


@pytest.fixture
def square():
    """From -1 to 1 at z = 0: its vertices and its faces."""
    return [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], [[0, 1, 2], [0, 2, 3]]


@pytest.fixture
def front():
    """From 4 along +z, showing -2 to 2 at z = 0 in 40 pixels."""
    pose = [[1, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1, 4]]
    return nearplane.Camera.from_opencv([[40, 0, 19.5], [0, 40, 19.5], [0, 0, 1]], pose, (40, 40))
