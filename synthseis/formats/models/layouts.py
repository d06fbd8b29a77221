"""Layered models in every layout: tell which one a file has, read it, and write a model in any."""

import os
from pathlib import Path

from synthseis.errors import InputError, warn
from synthseis.experiment import Model
from synthseis.experiment.checks import require_choice
from synthseis.experiment.earth.medium import BASIC_COLUMNS
from synthseis.experiment.earth.profile import Profile
from synthseis.formats.file_format import ModelFormat
from synthseis.formats.models.layers import NO_LOSS
from synthseis.formats.models.native import parse_model, special_options
from synthseis.formats.registry import formats_of
from synthseis.formats.text.decoding import blame

_OURS = ("synthseis", "csv")
_CLUES = ("is not below vp", "a layer needs 4 or 6", "looks like kg/m³", "thickness must be positive", "by depth")
_ASK = 'for another program\'s layout, name it with format = "fk", "pygrt", "nd" or "tvel" (model --from)'


def layout_named(format: str) -> ModelFormat:
    layouts, name = formats_of(ModelFormat), format.lower()
    name = next((each.name for each in layouts.values() if name in each.aliases), name)
    require_choice("format", name, layouts)
    return layouts[name]


def layout_by_ending(name: str | os.PathLike) -> ModelFormat:
    """That of a file's ending, or else ours."""
    layouts, ending = formats_of(ModelFormat), Path(name).suffix.lower()
    return next((each for each in layouts.values() if ending in each.suffixes), layouts["synthseis"])


def _shown_layout(text: str, name: str) -> ModelFormat:
    """The layout that a file's content or ending shows. Bare rows of numbers are ours."""
    shown = next((each for each in formats_of(ModelFormat).values() if each.recognizes(text)), None)
    named = layout_by_ending(name)
    if shown is None or (shown.suffixes and named.name not in _OURS):  # TauP's two differ by their endings
        return named
    return shown


def parse_any(text: str, name: str, format: str | None = None, number: int | None = None) -> Model | Profile:
    """The layers or points in the file `name`, with the options that it implies. `number` picks one of several."""
    shown = _shown_layout(text, name)
    layout = layout_named(format) if format else shown
    if shown.is_unmistakable and layout is not shown:
        raise InputError(f'{name}: format is "{layout.name}", but the file has the {shown.name} layout')
    if number is not None and not layout.name.startswith("geopsy"):
        raise InputError(f"number picks one of a geopsy file's models, but {name} holds only one")
    if layout.name not in _OURS:
        with blame(name):
            return layout.reader(text, name, **({} if number is None else {"number": number}))
    try:
        return parse_model(text, name)
    except InputError as error:
        if format is None and any(clue in str(error) for clue in _CLUES):
            raise InputError(f"{error}; {_ASK}") from None
        raise


def format_any(model: Model, format: str) -> str:
    """The model as a file of that layout, with a warning of whatever the layout cannot hold."""
    layout, losses = layout_named(format), []
    format = layout.name
    held = (*layout.options, *(() if format in _OURS else ('attenuation = "none"',)))
    if format != "synthseis":  # which names them in a comment
        losses = [option for option in special_options(model) if not option.startswith(held)]
    if model.is_elastic:
        losses = [loss for loss in losses if loss.startswith(("top", "flatten", "radius", 'attenuation = "none"'))]
    if not layout.has_q and not model.is_elastic:
        losses.append("Q" + ' (unless "geopsy-qp-qs" or "geopsy-qs-qp" gives its order)' * (format == "geopsy"))
    if layout.needs_q and model.is_elastic:
        losses.append(f"an elastic model (Q = {NO_LOSS:g} is written)")
    if layout.losses:
        losses += layout.function(layout.losses)(model)
    if format not in _OURS:
        losses += [name for name in model.columns if name not in BASIC_COLUMNS]
    if losses:
        warn(f"the {format} layout cannot hold {', '.join(losses)}")
    return layout.writer(model)
