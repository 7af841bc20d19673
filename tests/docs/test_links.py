"""The relative links of the manual lead to files, and their anchors to headings."""

import re
import unittest

from pages import ROOT, Page, manual


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ +(.*)", page.prose(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def faults(page):
    found = []
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", page.prose())):
        if "://" in link:
            continue
        file, _, anchor = link.partition("#")
        target = (ROOT / page.name).parent / file
        if not target.exists():
            found.append(f"{page.name}: there is no {file}")
        elif anchor and anchor not in anchors(Page.read(target) if file else page):
            found.append(f"{page.name}: there is no heading for {link}")
    return found


class Links(unittest.TestCase):
    maxDiff = None

    def test_the_manual(self):
        self.assertEqual([fault for page in manual() for fault in faults(page)], [])

    def test_planted_mistakes(self):
        good = "## The `x`, y\n[a](#the-x-y) [`b`](c-api.md#flags) ![c](images/orbit.png) `[&](d)`\n"
        bad = "[e](c-api.md#flag) [`f`](../examples/gone.c) [g](#flags)"
        self.assertEqual(
            faults(Page("docs/new.md", good + bad)),
            [
                "docs/new.md: there is no heading for c-api.md#flag",
                "docs/new.md: there is no ../examples/gone.c",
                "docs/new.md: there is no heading for #flags",
            ],
        )


if __name__ == "__main__":
    unittest.main()
