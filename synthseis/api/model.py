"""Check, convert, print and plot a model."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from synthseis.api.inputs import as_experiment
from synthseis.errors import InputError
from synthseis.experiment import Experiment, Model, Section
from synthseis.experiment.earth.cutting import cut_deepest
from synthseis.formats.config.model import FILE_KEYS, OPTION_KEYS, ModelFile, standard_earth
from synthseis.formats.config.reader import parse_config
from synthseis.formats.config.table import Table
from synthseis.formats.destination import check_output, is_standard, open_output
from synthseis.formats.experiment_input import describe_model
from synthseis.formats.input_file import input_name
from synthseis.formats.models.layouts import format_any, layout_by_ending, layout_named
from synthseis.formats.text.decoding import read_text
from synthseis.formats.text.document import apply_overrides
from synthseis.plot.figure import check_figure_destination, save_figure

_CONFIG_LINE = re.compile(r"^[ \t]*(\[\[?[ \t]*(model|time|source)[ \t]*\]|model(\.\w+)?[ \t]*=)", re.MULTILINE)


def model(
    source: Model | Experiment | str | os.PathLike,
    *,
    format: str | None = None,
    overrides: Sequence[str] = (),
    output: str | os.PathLike | None = None,
    output_format: str | None = None,
    plot: str | os.PathLike | None = None,
) -> Model | Section:
    """Read and check a model, and write it in another layout or draw it, as `synthseis model` does.

    Args:
        source: A model file, a standard Earth such as "ak135", a config, a `Model` or an `Experiment`. "-" is stdin.
        format: The layout of a model file that does not show it, such as "fk". `synthseis model --help` lists them.
        overrides: Changes to a config. A model file takes the keys of `[model]`, as in "model.max_depth=400".
        output: A file to write the model to, or "-" for stdout. A 2-D section has no model file, so it is described.
        output_format: The layout of `output`. By default it is that of the ending, or else ours.
        plot: A PNG, PDF or SVG file to draw the model in.

    Returns:
        The layers, or the section of a 2-D config, in km, km/s and g/cm³.

    Raises:
        InputError: If the model is not valid, or an output cannot be written.

    Warns:
        SynthseisWarning: If the output's layout cannot hold all of the model, such as its Q.

    Example:
        >>> crust = synthseis.model("crust.txt", output="crust.mod", output_format="model96")
        >>> crust.vs.tolist()
        [2.6, 3.5, 3.85, 4.55]
        >>> synthseis.model("crust.mod").tops.tolist()
        [0.0, 2.0, 18.0, 35.0]
    """
    layout = layout_named(output_format) if output_format else layout_by_ending(output or "")
    if output is not None:
        check_output(output, binary=False)
    if plot is not None:
        if output is not None and is_standard(output) and is_standard(plot):
            raise InputError("the model and its plot cannot both go to stdout; name a file for one")
        check_figure_destination(plot)
    overrides = [overrides] if isinstance(overrides, str) else list(overrides)
    overrides += [f"model.format={layout_named(format).name}"] if format else []
    if isinstance(source, str | os.PathLike):
        given, overrides = _read(source, overrides), []
    else:
        given = Experiment(source) if isinstance(source, Model) else source
    experiment = as_experiment(given, overrides, takes=None)
    if isinstance(experiment.model, Section) and output_format:
        raise InputError(f"the model is a 2-D section, which the {layout.name} layout cannot hold")
    if plot is not None:
        from synthseis.plot.model import draw_model
        from synthseis.plot.section import draw_section

        title = Path(source).name if isinstance(source, str | os.PathLike) and not is_standard(source) else ""
        depths = [point.place.depth for point in experiment.sources]
        if isinstance(experiment.model, Section):
            save_figure(draw_section(experiment, title=title), plot)
        else:
            save_figure(draw_model(experiment.model, title=title, source_depths=depths), plot)
    if output is not None:
        with open_output(output, binary=False) as file:
            if isinstance(experiment.model, Section):
                file.write(f"{describe_model(experiment)}\n")
            else:
                is_planet = "radius" in layout.options and experiment.model.flatten
                layers = cut_deepest(experiment.model, with_inner_core=True) if is_planet else experiment.model
                file.write(format_any(layers, layout.name))
    return experiment.model


def _read(source: str | os.PathLike, overrides: Sequence[str]) -> Experiment:
    standard = standard_earth(os.fspath(source))
    text = read_text(standard or source)
    if Path(source).suffix.lower() == ".toml" or _CONFIG_LINE.search(text):
        return parse_config(text, source, overrides)
    document: dict = {"model": {}}
    apply_overrides(document, overrides)
    table = Table(document.pop("model", {}))
    if document:
        raise InputError(f"{input_name(source)} is a model file, so --set takes only keys of [model]")
    table.allow([key for key in (*FILE_KEYS, *OPTION_KEYS) if key != "name"])
    if standard:
        return Experiment(ModelFile.standard(os.fspath(source), standard, table).model())
    return Experiment(ModelFile.parsed(text, input_name(source), table).model())
