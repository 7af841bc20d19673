"""The code in docs/python.md runs, and its assertions hold."""

import importlib.util
import pathlib
import re
import sys
import types

ROOT = pathlib.Path(__file__).parents[2]


def test_the_manual(monkeypatch):
    blocks = re.findall(
        r"^```python\n(.*?)^```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.M | re.S
    )
    assert blocks and all("assert" in block for block in blocks)
    manual = types.ModuleType("manual")  # A pickle must find the functions by name.
    monkeypatch.setitem(sys.modules, "manual", manual)
    monkeypatch.chdir(ROOT)
    for block in blocks:
        if "import numba" not in block or importlib.util.find_spec("numba"):
            exec(block, vars(manual))
