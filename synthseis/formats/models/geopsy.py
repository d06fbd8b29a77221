"""Geopsy's layered models: a count, then that many rows in m, m/s and kg/m³; perhaps several models."""

import re

from synthseis.errors import InputError, notice
from synthseis.experiment import Model
from synthseis.formats.models.layers import build_model, in_our_units, quality_columns, table_text
from synthseis.formats.text.number_rows import Numbers, as_numbers, check_widths, split_rows, without_titles

_COUNT = re.compile(r"^[ \t]*([0-9]{1,4})[ \t,;]*(#.*)?$", re.MULTILINE)
_SLOWEST_P = 30.0  # m/s
_HEAD = 1 << 16  # characters


def is_geopsy(text: str) -> bool:
    """Whether the first numbers are a lone count, over a row whose vp is in m/s."""
    head = text[:_HEAD]
    if not (count := _COUNT.search(head)):
        return False
    try:
        line = head.count("\n", 0, count.start()) + 1
        first = as_numbers(split_rows(head, line + 1)[:1], head)
    except InputError:
        return False
    return bool(first) and len(first[0].values) >= 4 and first[0].values[1] > _SLOWEST_P


def parse_geopsy(text: str, name: str, *, number: int | None = None, q_order: str | None = None) -> Model:
    """The model `number` (from 1) of the file. Versions of geopsy differ in `q_order`, "qp-qs" or "qs-qp"."""
    models = _split(as_numbers(without_titles(split_rows(text), name), text))
    if number is None and len(models) > 1:
        notice(f"{name}: the first of its {len(models)} models is read; model.number picks another")
    if number is not None and not 1 <= number <= len(models):
        raise InputError(f"number must lie between 1 and {len(models)}, the count of its models, not {number}")
    rows = models[(number or 1) - 1]
    check_widths(rows, (4, 6), "thickness vp vs rho [two Q]")
    for line, values in rows:
        if 0 < values[1] <= _SLOWEST_P or 0 < values[3] <= _SLOWEST_P:
            raise InputError(f"line {line} looks like km/s or g/cm³, but geopsy's units are m, m/s and kg/m³")
        if q_order is None and values[4:] != values[:3:-1]:
            raise InputError(
                f"line {line}: versions of geopsy differ in the order of the Q columns; "
                'give format = "geopsy-qp-qs" or "geopsy-qs-qp"'
            )
    step = -1 if q_order == "qs-qp" else 1
    rows = [Numbers(line, values[:4] + [q or float("inf") for q in values[4:][::step]]) for line, values in rows]
    return build_model(in_our_units(rows, 1e3, 1e3))


def format_geopsy(model: Model, *, q_order: str | None = None) -> str:
    """Q is written only if its order is given."""
    qualities = (
        () if model.is_elastic or q_order is None else quality_columns(model)[:: 1 if q_order == "qp-qs" else -1]
    )
    columns = (1e3 * column for column in (model.thickness, model.vp, model.vs, model.rho))
    return f"{len(model)}\n" + table_text(*columns, *qualities)


def _split(rows: list[Numbers]) -> list[list[Numbers]]:
    models, at = [], 0
    while at < len(rows):
        line, (count, *others) = rows[at]
        if others or count < 1 or count != int(count):
            raise InputError(f"line {line}: a geopsy model starts with the number of its rows, alone on a line")
        layers = rows[at + 1 : at + 1 + int(count)]
        if len(layers) < count or any(len(row.values) == 1 for row in layers):
            raise InputError(f"line {line} promises {count:g} rows, but fewer follow")
        models.append(layers)
        at += 1 + len(layers)
    return models
