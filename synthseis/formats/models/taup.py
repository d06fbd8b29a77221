"""TauP's .nd and .tvel: a row a depth, with values linear between rows; and ObsPy's copies of the standard Earths.

The files are read directly, since importing `obspy.taup` takes 0.5 s.
"""

import importlib.util
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model
from synthseis.experiment.earth.cutting import cut_of
from synthseis.experiment.earth.model import CORE_DEPTH
from synthseis.experiment.earth.profile import Profile
from synthseis.formats.models.layers import build_model, quality_columns, table_text
from synthseis.formats.text.number_rows import Numbers, as_numbers, check_widths, split_rows, without_titles

NAMED = {"ak135": "ak135.tvel", "ak135f": "ak135f_no_mud.nd", "iasp91": "iasp91.tvel", "prem": "prem.nd"}
_BOUNDARY = re.compile(r"^[ \t]*(mantle|moho|outer-core|cmb|inner-core|iocb)[ \t,;]*$", re.IGNORECASE | re.MULTILINE)
_LABEL = re.compile(r"[^\W\d_][\w-]*")
_OWN_HEADING = re.compile(r"(?:# )?synthseis: a (flat|spherical) model")
_HALF_SPACE = 100.0  # km of the half-space that are written at least
# Rows `depth qp qs` down to the jump in Q at 80 km, which ObsPy's tables lack. They are from Dziewonski and Anderson
# (1981, table II), and from Montagner and Kennett (1996), whose Q of crust and lid is put on the continental layers.
_LID_Q = {
    "prem": [(0, 1456, 600), (15, 1456, 600), (15, 1350, 600), (24.4, 1350, 600), (24.4, 1446, 600), (80, 1447, 600)],
    "ak135f": [
        *((0, 1478.3, 599.99), (20, 1478.3, 599.99), (20, 1368.02, 599.99), (35, 1368.02, 599.99)),
        *((35, 965.64, 400.95), (80, 1008.71, 417.59)),
    ],
}


def named_path(name: str) -> Path | None:
    """ObsPy's file for a standard Earth, found without importing ObsPy."""
    package = importlib.util.find_spec("obspy")
    if name.lower() not in NAMED or package is None or package.origin is None:
        return None
    return Path(package.origin).parent / "taup" / "data" / NAMED[name.lower()]


def with_published_q(profile: Profile, name: str) -> Profile:
    """The standard Earth `name`, with the Q of its crust and lid as they were published."""
    if name not in _LID_Q:
        return profile
    lid, points = np.array(_LID_Q[name], float), profile.points
    above, below = points[points[:, 0] < lid[-1, 0]], points[points[:, 0] > lid[-1, 0]]
    foot = np.array([np.interp(lid[-1, 0], points[:, 0], column) for column in points.T])
    upper = np.vstack([above, foot])
    side = np.where(np.diff(upper[:, 0], prepend=-1) > 0, -1e-9, 1e-9)  # of a jump
    upper[:, 4:] = np.transpose([np.interp(upper[:, 0] + side, lid[:, 0], q) for q in lid.T[1:]]).round(2)
    return replace(profile, points=np.vstack([upper, foot, below]))


def names_boundaries(text: str) -> bool:
    return bool(_BOUNDARY.search(text))


def parse_nd(text: str, name: str) -> Profile:
    """A lone word between rows names a boundary, and changes nothing."""
    rows = [row for row in split_rows(text) if len(row.cells) > 1 or not _LABEL.fullmatch(row.cells[0])]
    return _as_written(_profile(as_numbers(without_titles(rows, name), text), (4, 6), "depth vp vs rho [Qp Qs]"), text)


def parse_tvel(text: str, name: str) -> Profile:
    """The first two lines are free text, unless they are plainly the first rows."""
    first = next((line for line in (1, 2) if _starts_table(text, line)), 3)
    rows = as_numbers(without_titles(split_rows(text, first), name), text)
    return _as_written(_profile(rows, (4,), "depth vp vs rho"), text)


def _as_written(profile: Profile, text: str) -> Profile:
    """Our own files all reach the centre, and their first line tells which are flat."""
    if not (heading := _OWN_HEADING.match(text)):
        return profile
    return Profile(profile.points, is_flat=True) if heading[1] == "flat" else Profile(profile.points, profile.bottom)


def taup_losses(model: Model) -> list[str]:
    if model.flatten and (cut := cut_of(model)) and cut.depth < cut.profile.deepest:
        return [f"an end at max_depth = {cut.depth:g} km (the last layer is taken to the centre)"]
    return []


def format_nd(model: Model) -> str:
    """A fluid core is named, or TauP would look for its edges at the Earth's depths."""
    lines = _rows(model, with_q=True).splitlines(keepends=True)
    core = np.flatnonzero(model.is_fluid & (model.tops > CORE_DEPTH * model.radius) & model.flatten)
    if len(core):
        lines.insert(2 * (core[-1] + 1), "inner-core\n")
        lines.insert(2 * core[0], "outer-core\n")
    return f"# {_heading(model)}\n" + "".join(lines)


def _heading(model: Model) -> str:
    return f"synthseis: a {'spherical' if model.flatten else 'flat'} model"


def _rows(model: Model, with_q: bool) -> str:
    """Each layer as its top and bottom. The half-space reaches the centre: TauP takes the last depth for the radius."""
    bottom = model.radius if model.tops[-1] < model.radius else model.tops[-1] + _HALF_SPACE
    depths = np.column_stack([model.tops, [*model.tops[1:], bottom]]).ravel()
    columns = [model.vp, model.vs, model.rho]
    if with_q and not model.is_elastic:
        qp, qs = quality_columns(model)
        columns += [qp, np.where(model.is_fluid, 0.0, qs)]
    return table_text(depths, *(np.repeat(column, 2) for column in columns))


def format_tvel(model: Model) -> str:
    return f"{_heading(model)} - P\n{_heading(model)} - S\n" + _rows(model, with_q=False)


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
