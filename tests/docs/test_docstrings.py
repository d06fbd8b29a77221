"""The docstrings of the public API are complete, and their examples run and print what they show.

Each docstring starts in a folder of its own that `synthseis.init()` has filled, with `synthseis` and `np` imported.
"""

import doctest
import inspect
import re

import numpy as np
import pytest

import synthseis as package
from synthseis import experiment
from synthseis.experiment import fault_points
from synthseis.experiment.sources import fault, point, rupture, time_functions
from synthseis.synthesis.sets import greens_set, mode_set

PUBLIC = {name: module for module in (package, experiment) for name in module.__all__ if name != "__version__"}
PUBLIC |= {"GreensSet": greens_set, "ModeSet": mode_set}  # results that hold more than arrays
PUBLIC |= {"Rupture": rupture, "TimeFunction": time_functions, "build_fault": fault}  # what a new source builds on
PUBLIC |= {"explosion": point, "tensile_crack": point, "fit_to_band": fault_points, "resampled": fault_points}


def members(thing):
    """The public methods and properties of a class, with those that it inherits within the package."""
    bases = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("synthseis.")]
    names = sorted({name for base in bases for name in vars(base) if not name.startswith("_") or name == "__call__"})
    found = {name: inspect.getattr_static(thing, name) for name in names}
    return {name: getattr(thing, name) for name, it in found.items() if inspect.isroutine(it) or type(it) is property}


def gaps(thing):
    """What a function's or a class's docstring lacks, or names in vain. A property needs only a summary."""
    is_class = inspect.isclass(thing)
    text = inspect.cleandoc(thing.__doc__ or "") if is_class else inspect.getdoc(thing)  # a method may inherit its own
    if not text or not callable(thing):
        return [] if text else ["a docstring"]
    has_signature = not is_class or inspect.isfunction(thing.__init__)
    signature = inspect.signature(thing) if has_signature else inspect.Signature()
    listed = "".join(re.findall(r"^Args:\n((?:    .*\n?)+)", text, re.MULTILINE))
    named, taken = set(re.findall(r"^    \**(\w+): \S", listed, re.MULTILINE)), set(signature.parameters) - {"self"}
    found = [f"the argument {name}" for name in sorted(taken - named)]
    found += [f"{name} is no argument" for name in sorted(named - taken)]
    gives = not is_class and signature.return_annotation not in (None, "None")
    if gives and not re.search(r"^(Returns|Yields):$", text, re.MULTILINE):
        found.append("Returns:")
    if not re.search(r"^Example:\n(.*\n)*?    >>> ", text, re.MULTILINE):
        found.append("Example:")
    return found


def test_gaps_are_seen():
    def speed(distance, time) -> float:
        """A speed.

        Args:
            distance: km.
            duration: s.
        """

    assert gaps(speed) == ["the argument time", "duration is no argument", "Returns:", "Example:"]
    assert gaps(lambda: 0) == gaps(property(lambda self: 0)) == ["a docstring"]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstrings_are_complete(name):
    thing = getattr(PUBLIC[name], name)
    found = [(key, gap) for key, part in members(thing).items() for gap in gaps(part)]
    if PUBLIC[name] not in (package, experiment):  # beyond `__all__`, the example of the class does for its methods
        found = [(key, gap) for key, gap in found if gap != "Example:"]
    assert (gaps(thing), found) == ([], [])


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_print_what_they_show(name, tmp_path, monkeypatch):
    thing = getattr(PUBLIC[name], name)
    runner, report = (
        doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE),
        [],
    )
    for label, part in {name: thing, **{f"{name}.{key}": member for key, member in members(thing).items()}}.items():
        names = {"synthseis": package, "np": np}
        test = doctest.DocTestParser().get_doctest(part.__doc__ or "", names, label, None, None)
        if test.examples:
            package.init(tmp_path / label)
            monkeypatch.chdir(tmp_path / label)
            runner.run(test, out=report.append)
    if report:
        pytest.fail("".join(report), pytrace=False)
