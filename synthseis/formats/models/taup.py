"""TauP's .nd and .tvel: a row a depth, with values linear between rows; and ObsPy's copies of the standard Earths."""

import importlib.util
import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model
from synthseis.experiment.profile import Profile
from synthseis.formats.models.layers import build_model, quality_columns, table_text
from synthseis.formats.number_rows import Numbers, as_numbers, check_widths, split_rows, without_titles

NAMED = {"ak135": "ak135.tvel", "ak135f": "ak135f_no_mud.nd", "iasp91": "iasp91.tvel", "prem": "prem.nd"}
_BOUNDARY = re.compile(r"^[ \t]*(mantle|moho|outer-core|cmb|inner-core|iocb)[ \t,;]*$", re.IGNORECASE | re.MULTILINE)
_LABEL = re.compile(r"[^\W\d_][\w-]*")
_HALF_SPACE = 100.0  # km of a flat model's half-space that are written


def named_path(name: str) -> Path | None:
    """ObsPy's file for a standard Earth, found without importing ObsPy."""
    package = importlib.util.find_spec("obspy")
    if name.lower() not in NAMED or package is None or package.origin is None:
        return None
    return Path(package.origin).parent / "taup" / "data" / NAMED[name.lower()]


def names_boundaries(text: str) -> bool:
    return bool(_BOUNDARY.search(text))


def parse_nd(text: str, name: str) -> Profile:
    """A lone word between rows names a boundary, and changes nothing."""
    rows = [row for row in split_rows(text) if len(row.cells) > 1 or not _LABEL.fullmatch(row.cells[0])]
    return _profile(as_numbers(without_titles(rows, name), text), (4, 6), "depth vp vs rho [Qp Qs]")


def parse_tvel(text: str, name: str) -> Profile:
    """The first two lines are free text, unless they are plainly the first rows."""
    first = next((line for line in (1, 2) if _starts_table(text, line)), 3)
    return _profile(as_numbers(without_titles(split_rows(text, first), name), text), (4,), "depth vp vs rho")


def format_nd(model: Model, *, with_q: bool = True) -> str:
    """Each layer as its top and bottom. The half-space of a flattened model reaches the centre."""
    bottom = model.radius if model.flatten else model.tops[-1] + _HALF_SPACE
    depths = np.column_stack([model.tops, [*model.tops[1:], bottom]]).ravel()
    columns = [model.vp, model.vs, model.rho]
    if with_q and not model.is_elastic:
        qp, qs = quality_columns(model)
        columns += [qp, np.where(model.is_fluid, 0.0, qs)]
    return table_text(depths, *(np.repeat(column, 2) for column in columns))


def format_tvel(model: Model) -> str:
    return "synthseis - P\nsynthseis - S\n" + format_nd(model, with_q=False)


def _starts_table(text: str, line: int) -> bool:
    head = "\n".join(text.split("\n", line)[:line])
    try:
        return any(len(values) == 4 and values[0] == 0 for _, values in as_numbers(split_rows(head, line), head))
    except InputError:
        return False


def _profile(rows: list[Numbers], widths: tuple[int, ...], layout: str) -> Profile:
    check_widths(rows, widths, layout)
    if rows[0].values[0] != 0:
        raise InputError(
            f"line {rows[0].line}: the first depth must be 0, not {rows[0].values[0]:g}; a row is {layout}"
        )
    for (_, upper), (line, lower) in pairwise(rows):
        if not upper[0] <= lower[0] < 1e5:
            raise InputError(f"line {line}: depths are in km and must rise, but {lower[0]:g} follows {upper[0]:g}")
        if lower[0] > upper[0] and (upper[2] == 0) != (lower[2] == 0):
            raise InputError(f"line {line}: a fluid and a solid must meet at a jump; repeat the depth")
    if rows[-1].values[0] == 0:
        raise InputError("needs rows at two depths at least")
    points = [[*values[:4], *(quality or np.inf for quality in values[4:] or (0, 0))] for _, values in rows]
    build_model([Numbers(row.line, [1.0, *point[1:]]) for row, point in zip(rows, points, strict=True)])
    return Profile(np.array(points))
