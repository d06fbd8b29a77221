"""Layered models in every layout: tell which one a file has, read it, and write a model in any."""

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Model
from synthseis.experiment.checks import require_choice
from synthseis.experiment.earth.model import COLUMNS
from synthseis.experiment.earth.profile import Profile
from synthseis.formats.models import axitra, fk, geopsy, model96, pygrt, taup
from synthseis.formats.models.layers import NO_LOSS
from synthseis.formats.models.native import format_model, parse_model, special_options
from synthseis.formats.text.decoding import blame


class Layout(NamedTuple):
    """How to read and write one, and which of a model's options and Q its files can hold."""

    parse: Callable[..., Model | Profile]
    write: Callable[[Model], str]
    options: tuple[str, ...] = ()
    has_q: bool = True
    needs_q: bool = False


def _geopsy(q_order: str | None) -> Layout:
    parse, write = (partial(function, q_order=q_order) for function in (geopsy.parse_geopsy, geopsy.format_geopsy))
    return Layout(parse, write, has_q=q_order is not None)  # type: ignore[arg-type]


_POWER_LAW = ('attenuation = "power-law"', "q_exponent", "reference_frequency")
LAYOUTS = {
    "synthseis": Layout(parse_model, format_model),
    "csv": Layout(parse_model, partial(format_model, as_csv=True)),
    "model96": Layout(model96.parse_model96, model96.format_model96, ("flatten", *_POWER_LAW)),
    "fk": Layout(fk.parse_fk, fk.format_fk, ("top",), needs_q=True),
    "fk-ratio": Layout(
        partial(fk.parse_fk, has_ratio=True), partial(fk.format_fk, has_ratio=True), ("top",), needs_q=True
    ),
    "axitra": Layout(axitra.parse_axitra, axitra.format_axitra, ("top", 'attenuation = "kjartansson"'), needs_q=True),
    "pygrt": Layout(pygrt.parse_pygrt, pygrt.format_pygrt),
    "geopsy": _geopsy(None),
    "geopsy-qp-qs": _geopsy("qp-qs"),
    "geopsy-qs-qp": _geopsy("qs-qp"),
    "nd": Layout(taup.parse_nd, taup.format_nd, ("flatten", "radius")),
    "tvel": Layout(taup.parse_tvel, taup.format_tvel, ("flatten", "radius"), has_q=False),
}
ENDINGS = {".csv": "csv", ".nd": "nd", ".tvel": "tvel"}
_OURS = ("synthseis", "csv")
_ALIASES = {"cps": "model96", "fk/k": "fk-ratio"}
_CLUES = ("is not below vp", "a layer needs 4 or 6", "looks like kg/m³", "thickness must be positive", "by depth")
_ASK = 'for another program\'s layout, name it with format = "fk", "pygrt", "nd" or "tvel" (model --from)'


def layout_named(format: str) -> str:
    """The key in LAYOUTS."""
    format = _ALIASES.get(format.lower(), format.lower())
    require_choice("format", format, LAYOUTS)
    return format


def shown_layout(text: str, name: str) -> str | None:
    """The layout that a file's content or ending shows. Bare rows of numbers show none."""
    for format, shows in (("model96", model96.is_model96), ("axitra", axitra.is_axitra), ("geopsy", geopsy.is_geopsy)):
        if shows(text):
            return format
    ending = ENDINGS.get(Path(name).suffix.lower())
    return ending if ending in ("nd", "tvel") else "nd" if taup.names_boundaries(text) else None


def parse_any(text: str, name: str, format: str | None = None, number: int | None = None) -> Model | Profile:
    """The layers or points in the file `name`, with the options that it implies. `number` picks one of several."""
    shown = shown_layout(text, name)
    chosen = layout_named(format) if format else shown or "synthseis"
    if shown in ("model96", "axitra") and chosen != shown:
        raise InputError(f'{name}: format is "{chosen}", but the file has the {shown} layout')
    if number is not None and not chosen.startswith("geopsy"):
        raise InputError(f"number picks one of a geopsy file's models, but {name} holds only one")
    if chosen not in _OURS:
        with blame(name):
            return LAYOUTS[chosen].parse(text, name, **({} if number is None else {"number": number}))
    try:
        return parse_model(text, name)
    except InputError as error:
        if format is None and any(clue in str(error) for clue in _CLUES):
            raise InputError(f"{error}; {_ASK}") from None
        raise


def format_any(model: Model, format: str) -> str:
    """The model as a file of that layout, with a warning of whatever the layout cannot hold."""
    format = layout_named(format)
    layout, losses = LAYOUTS[format], []
    held = (*layout.options, *(() if format in _OURS else ('attenuation = "none"',)))
    if format != "synthseis":  # which names them in a comment
        losses = [option for option in special_options(model) if not option.startswith(held)]
    if format == "axitra" and model.attenuation.law == "futterman":
        losses.append('attenuation = "futterman" (its law is "kjartansson")')
    if model.is_elastic:
        losses = [loss for loss in losses if loss.startswith(("top", "flatten", "radius", 'attenuation = "none"'))]
    if not layout.has_q and not model.is_elastic:
        losses.append("Q" + ' (unless "geopsy-qp-qs" or "geopsy-qs-qp" gives its order)' * (format == "geopsy"))
    if layout.needs_q and model.is_elastic:
        losses.append(f"an elastic model (Q = {NO_LOSS:g} is written)")
    if format.startswith("fk") and model.is_fluid.any():
        losses.append("a fluid (vs = 0.001 km/s is written)")
    if format in ("nd", "tvel") and model.flatten and model.cut and model.cut.depth < model.cut.profile.deepest:
        losses.append(f"an end at max_depth = {model.cut.depth:g} km (the last layer is taken to the centre)")
    if losses:
        warnings.warn(f"the {format} layout cannot hold {', '.join(losses)}", SynthseisWarning, stacklevel=2)
    return layout.write(model)


def with_options(model: Model, **options: Any) -> Model:
    """The same layers with another `attenuation`, `top`, `flatten` or `radius`."""
    settings = {name: getattr(model, name) for name in ("attenuation", "top", "flatten", "radius")} | options
    return Model(*(getattr(model, name) for name in COLUMNS), **settings)
