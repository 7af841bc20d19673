"""The reference pages name every function, constant and option."""

import re
import unittest

import program
from pages import ROOT, Page


def declared(pattern, *headers):
    text = "".join((ROOT / "include" / "obrechkoff" / header).read_text("utf-8") for header in headers)
    return set(re.findall(pattern, text, re.M))


def code_words(name):
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", Page.read(name).prose()))))


class Reference(unittest.TestCase):
    def assert_named(self, names, page):
        self.assertTrue(names)
        self.assertEqual(names - code_words(page), set(), f"{page} lacks them")

    def test_c_functions(self):
        names = declared(r"^OBRECHKOFF_EXPORT \S+ Obrechkoff(\w+)\(", "obrechkoff.h", "steppers.h")
        self.assert_named(names, "docs/c-api.md")

    def test_c_constants(self):
        self.assert_named(declared(r"^#define (OBR_\w+)", "obrechkoff.h", "flags.h"), "docs/c-api.md")

    def test_cpp_options_and_statistics(self):
        self.assert_named(declared(r"^  \S.*? (\w+)(?: =|\{\};)", "options.hpp"), "docs/cpp-api.md")

    @program.needed
    def test_options_of_the_program(self):
        options = program.options_of() | program.options_of("orbit") | program.options_of("vibrate")
        self.assert_named(options, "docs/program.md")


if __name__ == "__main__":
    unittest.main()
