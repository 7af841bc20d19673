"""Reads the pages of the manual."""

import pathlib
import re
import typing

ROOT = pathlib.Path(__file__).resolve().parents[2]

FENCED = re.compile(r"^ *(`{3,}|~{3,})(.*)\n((?:.*\n)*?) *\1 *$", re.M)


class Block(typing.NamedTuple):
    place: str
    language: str
    code: str


class Page(typing.NamedTuple):
    name: str  # From the root of the repository.
    text: str

    @classmethod
    def read(cls, name):
        return cls(name, (ROOT / name).read_text("utf-8"))

    def blocks(self):
        for match in FENCED.finditer(self.text):
            line = self.text.count("\n", 0, match.start()) + 1
            yield Block(f"{self.name}:{line}", match[2].strip(), match[3])

    def prose(self):
        return FENCED.sub("", self.text)


def manual():
    names = ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]
    return [Page.read(name) for name in names]
