"""The examples in the docstrings of the public API run, and print what they show.

Each docstring starts in a folder of its own that `synthseis.init()` has filled, with `synthseis` and `np` imported.
"""

import doctest
import inspect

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
