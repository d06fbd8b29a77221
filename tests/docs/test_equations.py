"""The table from papers to code is true: its functions and tests exist, and each function cites its equations."""

import ast
import re
from functools import cache

import pytest

from tests import ROOT

DOCS = ROOT / "docs"
_LIST = r"A?\d+(?:(?:, | and | to )A?\d+)*"


def rows():
    """(paper, equations, function, test), where the last two are links."""
    for line in (DOCS / "equations.md").read_text(encoding="utf-8").splitlines():
        if line.startswith("## "):
            paper = line[3:].split(":")[0]
        elif line.startswith("| ") and not line.startswith(("| eq ", "| ---")):
            equations, _, function, test = line.strip("| ").split(" | ")
            yield pytest.param(paper, equations, function, test, id=f"{paper.split()[0]} {equations}")


@cache
def module(path):
    return ast.parse((DOCS / path).read_text(encoding="utf-8"))


def definition(link):
    name, path = re.fullmatch(r"\[`([\w.]+)`\]\((.+)\)", link).groups()
    node = module(path)
    for part in name.split("."):
        node = next((child for child in node.body if getattr(child, "name", None) == part), None)
        assert node is not None, f"{path} has no {name}"
    return node


def numbers(listed):
    """The equations in a list such as "4, 11 and 32 to 34"."""
    return {
        f"{appendix}{number}"
        for appendix, first, last in re.findall(r"(A?)(\d+)(?: to A?(\d+))?", listed)
        for number in range(int(first), int(last or first) + 1)
    }


@pytest.mark.parametrize(("paper", "equations", "function", "test"), list(rows()))
def test_a_row_leads_to_code_that_cites_it_and_to_a_test(paper, equations, function, test):
    docstring = " ".join((ast.get_docstring(definition(function)) or "").split())
    assert paper in docstring
    assert set() < numbers(equations) <= numbers(", ".join(re.findall(rf"\b[Ee]qs? ({_LIST})", docstring)))
    assert definition(test).name.startswith("test_")
