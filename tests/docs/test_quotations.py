"""Each block of code in the manual quotes a file that the build compiles or runs.

The lines of a block must follow each other in one file, apart from blank lines and from the indentation that
they share. A line that holds only "...", as a comment or bare, stands for lines that are left out.
"""

import functools
import re
import textwrap
import unittest

from pages import ROOT, Page, manual

FOLDERS = "examples", "tests", "include"
FILES = {
    "c": ["*.c", "*.h"],
    "cpp": ["*.cpp", "*.hpp"],
    "fortran": ["*.f90"],
    "python": ["*.py"],
    "cmake": ["CMakeLists.txt"],
}
OMISSION = re.compile(r"^ *(?:\.\.\.|(?://|#|!) \.\.\.|/\* \.\.\. \*/)\n", re.M)


def is_built(path):
    """Whether it is a header or a CMakeLists.txt, or one of those in the folders above names it."""
    if path.suffix in (".h", ".hpp", ".txt"):
        return True
    name = re.escape(path.stem if path.suffix == ".py" else path.name)
    lists = [ROOT / folder / "CMakeLists.txt" for folder in path.relative_to(ROOT).parents]
    return any(file.exists() and re.search(rf"\b{name}\b", file.read_text("utf-8")) for file in lists)


def lines_of(text):
    return [line.rstrip() for line in text.splitlines() if line.strip()]


@functools.cache
def sources(language):
    paths = [path for folder in FOLDERS for name in FILES[language] for path in (ROOT / folder).rglob(name)]
    return {path: lines_of(path.read_text("utf-8")) for path in sorted(paths) if is_built(path)}


def is_quoted_from(source, code):
    def aligned(lines):
        return textwrap.dedent("\n".join(lines))

    start = 0
    for piece in filter(None, map(lines_of, OMISSION.split(code))):
        for end in range(start + len(piece), len(source) + 1):
            begin = end - len(piece)
            if source[begin].strip() == piece[0].strip() and aligned(source[begin:end]) == aligned(piece):
                start = end
                break
        else:
            return False
    return True


def fault_of(language, code):
    files = sources(language)
    if any(is_quoted_from(source, code) for source in files.values()):
        return None
    wanted = [line.strip() for line in lines_of(OMISSION.sub("", code))]
    absent = {path: set(wanted).difference(map(str.strip, source)) for path, source in files.items()}
    nearest = min(absent, key=lambda path: len(absent[path]))
    first = next((f"lacks {line!r}" for line in wanted if line in absent[nearest]), None)
    return f"{nearest.relative_to(ROOT)} comes nearest, but {first or 'orders or indents them differently'}"


def side_of(diff, other_sign):
    return "".join(line[1:] + "\n" for line in diff.splitlines() if not line.startswith(other_sign))


def faults(page):
    found = []
    for place, language, code in page.blocks():
        if language in ("sh", "text") or (page.name, language) == ("docs/python.md", "python"):
            continue  # test_commands.py and tests/python/test_docs.py run these.
        if language == "diff":
            causes = [fault_of("c", side_of(code, sign)) for sign in "+-"]
        elif language in FILES:
            causes = [fault_of(language, code)]
        else:
            causes = [f"a block of the language {language!r} cannot be checked"]
        found += [f"{place}: {cause}" for cause in causes if cause]
    return found


class Quotations(unittest.TestCase):
    maxDiff = None

    def test_the_manual(self):
        pages = manual()
        self.assertTrue(any(block.language == "c" for page in pages for block in page.blocks()))
        self.assertEqual([fault for page in pages for fault in faults(page)], [])

    def test_planted_mistakes(self):
        def faults_in(language, *lines):
            return faults(Page("README.md", "\n".join([f"```{language}", *lines, "```"])))

        init = "check(ObrechkoffInit(mem, force, t, y, yp));"
        data = "check(ObrechkoffSetUserData(mem, &omega));"
        fit = "check(ObrechkoffSetFrequency(mem, omega, 3));"
        self.assertEqual(faults_in("c", init, data, fit), [])
        self.assertEqual(faults_in("c", init, "/* ... */", fit), [])
        self.assertEqual(faults_in("diff", " " + init, "+" + data), [])
        self.assertEqual(
            faults_in("c", init, data, fit.replace("3", "4")),
            [f"README.md:1: examples/duffing.c comes nearest, but lacks {fit.replace('3', '4')!r}"],
        )
        self.assertTrue(faults_in("c", init, fit))
        self.assertTrue(faults_in("c", fit, "/* ... */", init))
        self.assertTrue(faults_in("c", init, "  " + data))
        self.assertTrue(faults_in("diff", " " + init, "-" + fit))
        self.assertTrue(faults_in("python", "obrechkoff.integrate()"))
        self.assertTrue(faults_in("", init))
        self.assertFalse(is_built(ROOT / "examples" / "forgotten.c"))


if __name__ == "__main__":
    unittest.main()
