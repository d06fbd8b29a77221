"""What the readers and writers of other programs' models share."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import LayerError, Model
from synthseis.formats.text.number_rows import Numbers

NO_LOSS = 1e9
"""The Q that is written where a layout has no way to say "elastic"."""


def build_model(rows: Sequence[Numbers], **options: Any) -> Model:
    """The model of rows in our own order and units. A row of no thickness above the half-space holds nothing."""
    kept = [row for row in rows[:-1] if row.values[0]] + [rows[-1]]
    try:
        return Model(*zip(*(row.values for row in kept), strict=True), **options)
    except LayerError as error:
        raise InputError(f"line {kept[error.row].line}: {error.problem}") from None


def with_thicknesses(rows: list[Numbers]) -> list[Numbers]:
    """If column 1 starts at 0 it is the depth to each layer's top; it becomes the thickness."""
    if rows[0].values[0] != 0:
        return rows
    for upper, lower in pairwise(rows):
        if lower.values[0] <= upper.values[0]:
            raise InputError(
                f"line {lower.line}: column 1 starts at 0, so it is the depth to each layer's top, "
                f"but {lower.values[0]:g} is not below {upper.values[0]:g}"
            )
    steps = [rounded(lower.values[0] - upper.values[0]) for upper, lower in pairwise(rows)]
    return [Numbers(row.line, [step, *row.values[1:]]) for row, step in zip(rows, [*steps, 0.0], strict=True)]


def in_our_units(rows: Iterable[Numbers], length: float, density: float) -> list[Numbers]:
    """Rows `thickness vp vs rho ...` whose numbers are `length` times km and `density` times g/cm³."""
    return [
        Numbers(line, [*(rounded(value / length) for value in values[:3]), rounded(values[3] / density), *values[4:]])
        for line, values in rows
    ]


def rounded(value: float) -> float:
    """Without the last digits, which a change of units or a difference leaves dirty."""
    return float(f"{value:.13g}")


def quality_columns(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Qp and Qs as finite numbers."""
    qp, qs = (np.where(np.isinf(column) | model.is_elastic, NO_LOSS, column) for column in (model.qp, model.qs))
    return qp, qs


def table_text(*columns: Any) -> str:
    """Columns of numbers, aligned."""
    cells = [[f"{value:.13g}" for value in column] for column in columns]
    widths = [max(map(len, column)) for column in cells]
    return "".join("  ".join(map(str.rjust, row, widths)) + "\n" for row in zip(*cells, strict=True))
