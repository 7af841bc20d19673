"""The manual's commands of the program succeed. Those on files that the repository lacks use real options."""

import os
import shlex
import shutil
import tempfile
import unittest

import program
from pages import ROOT, Page, manual


def commands(block):
    """The arguments of each call of the program."""
    lines = block.code.replace("\\\n", " ").splitlines() if block.language == "sh" else []
    calls = [words for line in lines if (words := shlex.split(line, comments=True))]
    return [words[1:] for words in calls if os.path.basename(words[0]) == "obrechkoff"]


def is_runnable(arguments):
    return any(word.startswith("examples/") for word in arguments)


def lacks(arguments):
    if arguments[0] == "vibrate" and not program.HAS_KLU:
        return "KLU"
    return "gnuplot" if "--plot" in arguments and not shutil.which("gnuplot") else None


def faults(block):
    """The commands of a block share a folder, so that one can read what another wrote."""
    found = []
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples" / "data", os.path.join(folder, "examples", "data"))
        for arguments in commands(block):
            if not is_runnable(arguments):
                unknown = program.options_in(" ".join(arguments)) - program.options_of(arguments[0])
                found += [f"{block.place}: there is no option {option}" for option in sorted(unknown)]
            elif lacks(arguments):
                raise unittest.SkipTest(f"{block.place} needs {lacks(arguments)}")
            elif (outcome := program.run(arguments, folder)).returncode != 0:
                found.append(f"{block.place}: {outcome.stderr}")
    return found


@program.needed
class Commands(unittest.TestCase):
    maxDiff = None

    def test_the_manual(self):
        blocks = [block for page in manual() for block in page.blocks() if commands(block)]
        self.assertTrue(any(is_runnable(arguments) for block in blocks for arguments in commands(block)))
        for block in blocks:
            with self.subTest(block.place):
                self.assertEqual(faults(block), [])

    def test_planted_mistakes(self):
        def faults_in(command):
            return faults(next(Page("README.md", f"```sh\n{command}\n```").blocks()))

        good = "build/bin/obrechkoff orbit examples/data/outer_solar_system.csv \\\n --G 3e-4 --until 1 # Go."
        self.assertEqual(faults_in(good), [])
        self.assertIn("inner_solar_system.csv", faults_in(good.replace("outer", "inner"))[0])
        self.assertEqual(
            faults_in("obrechkoff orbit mine.csv --until 1 --dofs 2"),
            ["README.md:1: there is no option --dofs"],
        )


if __name__ == "__main__":
    unittest.main()
