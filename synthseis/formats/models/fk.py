"""The model of Zhu's fk: `thickness vs vp [rho Qs Qp]`, with no header."""

import numpy as np

from synthseis.errors import InputError, notice, warn
from synthseis.experiment import Model
from synthseis.formats.models.layers import build_model, quality_columns, rounded, table_text
from synthseis.formats.text.number_rows import Numbers, as_numbers, split_rows, without_titles

_LAYOUT = "thickness vs vp [rho Qs Qp]"
_WATER = 0.001  # km/s; fk has no fluids, and this vs stands for one
_DENSEST = 20.0  # a fourth column above this is Qs
_LEAST_RATIO, _USUAL_RATIO = 1.155, 3.0  # of vp to vs
_SLIVER = 1e-6  # km of an upper half-space that lie below depth 0, since a layer needs a thickness


def parse_fk(text: str, name: str, *, has_ratio: bool = False) -> Model:
    """Column 3 is vp/vs with `has_ratio` (fk's /k), or if it cannot be vp. Missing columns take fk's values."""
    rows = as_numbers(without_titles(split_rows(text), name), text)
    for line, values in rows:
        if not 3 <= len(values) <= 6:
            raise InputError(f"line {line} has {len(values)} columns, but a row is {_LAYOUT}")
    has_ratio = has_ratio or _holds_ratios(rows, name)
    layers = [_layer(row, has_ratio) for row in rows]
    if any(len(values) < 6 for _, values in rows):
        notice(f"{name}: missing columns take fk's values: rho = 0.77 + 0.32 vp, Qs = 500, Qp = 2 Qs")
    if any(0 < values[1] <= _WATER for _, values in rows):
        notice(f"{name}: a layer with vs of {_WATER:g} km/s or less is read as a fluid")
    if len(layers) == 1 or layers[0].values[0] != 0:
        return build_model(layers)
    notice(f'{name}: the first thickness is 0, so that layer is a half-space above depth 0 (top = "halfspace")')
    if layers[0].values[1:] != layers[1].values[1:]:
        layers[0].values[0] = _SLIVER
        layers[1].values[0] -= _SLIVER * (layers[1].values[0] > _SLIVER)
    return build_model(layers, top="halfspace")


def fk_losses(model: Model) -> list[str]:
    return ["a fluid (vs = 0.001 km/s is written)"] if model.is_fluid.any() else []


def format_fk(model: Model, *, has_ratio: bool = False) -> str:
    qp, qs = quality_columns(model)
    vs = np.where(model.is_fluid, _WATER, model.vs)
    rows = np.column_stack([model.thickness, vs, model.vp / vs if has_ratio else model.vp, model.rho, qs, qp])
    if model.top == "halfspace":
        rows = np.vstack([[0.0, *rows[0, 1:]], rows])
    elif len(model) == 1:  # fk would take a lone thickness of 0 for a half-space on top
        rows[0, 0] = 1.0
    return table_text(*rows.T)


def _holds_ratios(rows: list[Numbers], name: str) -> bool:
    """Whether column 3 can only be vp/vs. The file does not say; fk's command line does."""
    vs, third = np.array([values[1:3] for _, values in rows]).T
    if (third <= _LEAST_RATIO).any():
        return False
    is_usual = third[vs > _WATER] < _USUAL_RATIO
    if (third / _LEAST_RATIO <= vs).any():
        if not is_usual[(third / _LEAST_RATIO <= vs)[vs > _WATER]].all():
            return False
        notice(f"{name}: column 3 is too small to be vp, so it is vp/vs, as with fk's /k")
        return True
    if is_usual.all():
        warn(f'{name}: column 3 is read as vp, but could be vp/vs; if fk was run with /k, give format = "fk-ratio"')
    return False


def _layer(row: Numbers, has_ratio: bool) -> Numbers:
    thickness, vs, vp, *rest = row.values
    vp = rounded(vp * vs) if has_ratio else vp
    if vs >= vp:
        raise InputError(f"line {row.line}: vs = {vs:g} is not below vp = {vp:g}; fk's columns are {_LAYOUT}")
    if len(rest) > 1 and rest[0] > _DENSEST:
        raise InputError(f"line {row.line}: column 4 is above {_DENSEST:g}, so it is Qs, and no column may follow it")
    if not rest or rest[0] > _DENSEST:
        rest.insert(0, rounded(0.77 + 0.32 * vp))
    qs = rest[1] if len(rest) > 1 else 500.0
    qp = rest[2] if len(rest) > 2 else 2 * qs
    return Numbers(row.line, [thickness, vp, 0.0 if 0 <= vs <= _WATER else vs, rest[0], qp, qs])
