import doctest

import pytest

from synthseis.processing import filters, misfit


@pytest.mark.parametrize("module", [filters, misfit])
def test_the_examples_print_what_they_show(module):
    failed, attempted = doctest.testmod(module, verbose=False)
    assert attempted and not failed
