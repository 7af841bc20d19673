"""Runs the program that CMake has built."""

import os
import re
import subprocess
import tempfile
import unittest

PATH = os.environ.get("OBRECHKOFF_PROGRAM")
HAS_KLU = os.environ.get("OBRECHKOFF_HAVE_KLU") == "1"

needed = unittest.skipUnless(PATH, "the program is not built")


def run(arguments, folder=tempfile.gettempdir()):
    return subprocess.run([PATH, *arguments], cwd=folder, capture_output=True, encoding="utf-8", timeout=300)


def options_in(text):
    return set(re.findall(r"(?<![\w-])--\w[\w-]*", text))


def options_of(*command):
    return options_in(run([*command, "--help"]).stdout)
