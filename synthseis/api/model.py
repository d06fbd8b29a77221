"""Check, print and plot a model."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from synthseis.api.inputs import as_experiment
from synthseis.api.section_inputs import describe_model
from synthseis.errors import InputError
from synthseis.experiment import Experiment, Model, Section
from synthseis.formats.config.reader import parse_config
from synthseis.formats.destination import check_output, is_standard, open_output
from synthseis.formats.model_table import format_model, parse_model
from synthseis.formats.text import display_name, read_text
from synthseis.plot.figure import check_figure_destination, save_figure
from synthseis.plot.model import draw_model
from synthseis.plot.section import draw_section

_CONFIG_LINE = re.compile(r"^[ \t]*(\[\[?[ \t]*(model|time|source)[ \t]*\]|model(\.file)?[ \t]*=)", re.MULTILINE)


def model(
    source: Model | Experiment | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    output: str | os.PathLike | None = None,
    plot: str | os.PathLike | None = None,
) -> Model | Section:
    """The checked model of a model file, a config (with `overrides`) or an experiment. "-" is stdin or stdout.

    It is written as a model file to `output`, and drawn in the PNG, PDF or SVG file `plot`, if these are given.
    A 2-D section has no model file, so it is described instead.
    """
    if output is not None:
        check_output(output, binary=False)
    if plot is not None:
        if output is not None and is_standard(output) and is_standard(plot):
            raise InputError("the model and its plot cannot both go to stdout; name a file for one")
        check_figure_destination(plot)
    experiment = _experiment(source, overrides)
    if plot is not None:
        title = Path(source).name if isinstance(source, str | os.PathLike) and not is_standard(source) else ""
        depths = [point.place.depth for point in experiment.sources]
        if isinstance(experiment.model, Section):
            save_figure(draw_section(experiment, title=title), plot)
        else:
            save_figure(draw_model(experiment.model, title=title, source_depths=depths), plot)
    if output is not None:
        with open_output(output, binary=False) as file:
            if isinstance(experiment.model, Section):
                file.write(f"{describe_model([experiment])}\n")
            else:
                file.write(format_model(experiment.model, as_csv=Path(output).suffix.lower() == ".csv"))
    return experiment.model


def _experiment(source: Model | Experiment | str | os.PathLike, overrides: Sequence[str]) -> Experiment:
    if isinstance(source, Model | Experiment):
        return as_experiment(Experiment(source) if isinstance(source, Model) else source, overrides)
    text = read_text(source)
    if Path(source).suffix.lower() == ".toml" or _CONFIG_LINE.search(text):
        return parse_config(text, source, overrides)
    if overrides:
        raise InputError(f"--set applies to a config, but {display_name(source)} is a model file")
    return Experiment(parse_model(text, display_name(source)))
