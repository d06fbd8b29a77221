import numpy as np
import pytest

from synthseis.numerics.blas import dgemm_address
from synthseis.solvers.wavenumber.products import add_products


@pytest.mark.parametrize("distances", [(1, 7, 3), (900, 2, 50)], ids=["row by row", "rows together"])
def test_products_are_numpys(distances):
    random, first = np.random.default_rng(1), 5
    rows, widths = random.normal(size=(3, 4, 6, 2, 128)), np.array([100, 0, 128])
    runs = np.array([[0, 3], [3, 4]])
    tables = [[random.normal(size=(first + 128, count)) for _ in runs] for count in distances]
    sums = [np.ones((4, 12, count)) for count in distances]
    addresses = [np.array([[table.ctypes.data for table in own] for own in tables])]
    addresses.append(np.array([total.ctypes.data for total in sums]))
    add_products(dgemm_address(), rows, widths, first, runs, np.array(distances), *addresses)
    for values, width, own, total in zip(rows.reshape(3, 4, 12, 128), widths, tables, sums, strict=True):
        for (begin, end), table in zip(runs, own, strict=True):
            expected = 1 + values[begin:end, :, :width] @ table[first : first + width]
            np.testing.assert_allclose(total[begin:end], expected, atol=1e-12)
