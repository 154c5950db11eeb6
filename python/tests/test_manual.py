"""The manual's examples, and the stubs."""

import re
import subprocess
import sys

import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_every_example_runs(root, page, monkeypatch):
    monkeypatch.setenv("NEARPLANE_UPDATE", "1")
    names = {}
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert blocks
    for block in blocks:
        exec(block, names)
    for test in [value for name, value in names.items() if name.startswith("test_")]:
        test()


def test_the_package_needs_numpy_alone_and_the_command_not_even_that():
    script = """
import sys, nearplane.__main__
assert "numpy" not in sys.modules
nearplane.Scene("assets/gear.stl").render(size=(8, 8))
assert not {"trimesh", "PIL", "typing_extensions"} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
