"""The manual's examples print what it shows."""

import doctest
import re
from pathlib import Path

import pytest

import zealot

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run(page):
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert results.attempted > 2
    assert results.failed == 0


@pytest.mark.parametrize(
    "name", [name for name in zealot.__all__ if name.islower()] + ["LinearSystem"]
)
def test_the_examples_of_the_help_run(name):
    own, runner = getattr(zealot, name), doctest.DocTestRunner()
    for examples in doctest.DocTestFinder().find(own, module=False, globs={"zealot": zealot}):
        runner.run(examples)
    assert (runner.tries > 0, runner.failures) == (True, 0)
