"""The model file: one layer a row, `thickness vp vs rho [qp qs]`."""

import math
from typing import Any

from synthseis.errors import InputError, warn
from synthseis.experiment import Attenuation, LayerError, Model
from synthseis.experiment.checks import suggest
from synthseis.experiment.earth.medium import BASIC_COLUMNS, COLUMNS
from synthseis.experiment.earth.model import EARTH_RADIUS
from synthseis.formats.text.columns import NOTES, Column, Sheet, parse_sheet
from synthseis.formats.text.decoding import blame, excerpt

LAYOUT = "thickness vp vs rho [qp qs]"
_ALIASES = {
    "thickness": ("h", "thick", "thk", "dz"),
    "vp": ("alpha", "v_p"),
    "vs": ("beta", "v_s"),
    "rho": ("density", "dens", "den", "ρ"),
    "qp": ("qalpha", "qa", "q_p"),
    "qs": ("qbeta", "qb", "q_s"),
}
_PASSED_OVER = {"depth": Column(None, ("top", "z")), "layer": Column(None, ("name",)), "notes": NOTES}


def parse_model(text: str, name: str) -> Model:
    """The model in the text of the file `name`."""
    with blame(name):
        sheet = parse_sheet(text, _headings(), name)
        has_header = bool(sheet.names)
        _name_columns(sheet, name)
        try:
            model = Model(**_values(sheet))
        except LayerError as error:
            raise InputError(f"line {sheet.rows[error.row].line}: {error.problem}") from None
    if not has_header:
        _warn_of_ratios(model, name)
    return model


def format_model(model: Model, *, as_csv: bool = False) -> str:
    """A model file that reads back exactly. Unless it is CSV, comments give depths, vp/vs and the model's options."""
    names = [name for name in model.columns if model.has_q or not COLUMNS[name].is_quality]
    columns = [[name, *(repr(value).removesuffix(".0") for value in getattr(model, name).tolist())] for name in names]
    if as_csv:
        return "".join(",".join(cells) + "\n" for cells in zip(*columns, strict=True))
    widths = [max(map(len, column)) for column in columns]
    rows = ["  ".join(map(str.rjust, cells, widths)) for cells in zip(*columns, strict=True)]
    notes = ["km, km/s, g/cm3"]
    for layer, top in enumerate(model.tops):
        is_last = layer == len(model) - 1
        extent = f"half-space below {top:.10g} km" if is_last else f"{top:.10g} to {model.tops[layer + 1]:.10g} km"
        kind = "fluid" if model.is_fluid[layer] else f"vp/vs {float(model.vp[layer]) / float(model.vs[layer]):.3f}"
        notes.append(f"{extent}, {kind}")
    options = ", ".join(special_options(model))
    comment = f"# The config's [model] also sets {options}\n" if options else ""
    return comment + "".join(f"{row}  # {note}\n" for row, note in zip(rows, notes, strict=True))


def special_options(model: Model) -> list[str]:
    """The options that are not at their defaults, as a config's [model] gives them. A model file cannot."""
    law = model.attenuation
    options = {
        f'attenuation = "{law.law}"': law.law != Attenuation.law,
        f"reference_frequency = {law.reference_frequency}": law.reference_frequency != Attenuation.reference_frequency,
        f"q_exponent = {law.q_exponent}": law.q_exponent is not None,
        f'top = "{model.top}"': model.top != "free",
        "flatten = true": model.flatten,
        f"radius = {model.radius:.10g}": model.radius != EARTH_RADIUS,
    }
    return [option for option, is_changed in options.items() if is_changed]


def _warn_of_ratios(model: Model, name: str) -> None:
    """One of fk's layouts, `thickness vs vp/vs rho`, is a valid model in ours as well."""
    if len(model) > 2 and 1.6 < model.vs.min() <= model.vs.max() < 1.9 and model.vp.max() > 1.2 * model.vp.min():
        warn(
            f"{name}: column 3 is read as vs, but looks like vp/vs; if this is an fk model, give format = "
            '"fk", and otherwise a header row: thickness vp vs rho'
        )


def _headings() -> dict[str, Column]:
    """What a header may name: the model's columns, and some that are passed over."""
    return {name: Column(column.unit, _ALIASES.get(name, ())) for name, column in COLUMNS.items()} | _PASSED_OVER


def _name_columns(sheet: Sheet, name: str) -> None:
    if not sheet.names:
        line, cells = sheet.rows[0]
        if len(cells) not in (4, 6):
            raise InputError(f"line {line} has {len(cells)} columns, but a layer needs 4 or 6: {LAYOUT}")
        sheet.names = list(BASIC_COLUMNS[: len(cells)])
    with blame(f"line {sheet.header_line}"):
        for heading in sheet.names:
            if heading not in _headings():
                raise InputError(f"unknown column {excerpt(heading)}; {suggest(heading, COLUMNS)}")
        if "thickness" not in sheet.names and "depth" in sheet.names:
            raise InputError("layers are given by thickness, not by depth")
        for column in BASIC_COLUMNS if {"qp", "qs"} & set(sheet.names) else BASIC_COLUMNS[:4]:
            if column not in sheet.names:
                raise InputError(f"the header has no {column}; the columns are {LAYOUT}")
    if sheet.header_is_comment and tuple(sheet.names) != BASIC_COLUMNS[: len(sheet.names)]:
        warn(
            f"{name}: the columns are read as the comment on line {sheet.header_line} names them, "
            f"{' '.join(sheet.names)}; remove its # to confirm that"
        )


def _values(sheet: Sheet) -> dict[str, Any]:
    half_space = sheet.rows[-1].cells
    if half_space[sheet.names.index("thickness")].lower() in ("", "-", "inf", "infinity", "∞"):
        half_space[sheet.names.index("thickness")] = "0"
    names = [name for name in COLUMNS if name in sheet.names]
    columns = sheet.numbers(names, infinite=[name for name in names if COLUMNS[name].is_quality])
    for name, column in columns.items():
        for row, value, vs in zip(sheet.rows, column, columns["vs"], strict=True):
            if value is None and not (name == "qs" and vs == 0):
                raise InputError(f"line {row.line}: {name} is empty")
    return {name: [math.inf if value is None else value for value in column] for name, column in columns.items()}
