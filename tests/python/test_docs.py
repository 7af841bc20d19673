"""The code in docs/python.md runs, and its assertions hold."""

import os
import pathlib
import runpy
import shutil
import sys
import types

ROOT = pathlib.Path(__file__).parents[2]


def test_the_manual(monkeypatch, tmp_path, needs_spectra):
    page = runpy.run_path(str(ROOT / "tests" / "docs" / "pages.py"))["Page"].read("docs/python.md")
    blocks = [block for block in page.blocks() if block.language == "python"]
    assert blocks and all("assert" in block.code for block in blocks)
    manual = types.ModuleType("manual")  # A pickle must find the functions by name.
    monkeypatch.setitem(sys.modules, "manual", manual)
    shutil.copytree(ROOT / "examples" / "data", tmp_path / "examples" / "data")
    shutil.copy(os.environ["OBRECHKOFF_COMPILED_FORCES"], tmp_path / "forces.so")
    monkeypatch.chdir(tmp_path)
    for block in blocks:
        exec(compile(block.code, block.place, "exec"), vars(manual))
