"""What the public functions take in."""

import os
from collections.abc import Callable, Sequence

from synthseis.errors import InputError
from synthseis.experiment import AcousticSource, Experiment, Model
from synthseis.experiment.units import warn_of_units
from synthseis.formats.config import read_config
from synthseis.parallel import revise_keys


def as_experiment(
    config: Experiment | str | os.PathLike,
    overrides: Sequence[str] = (),
    *,
    takes_borehole: bool = False,
    takes_acoustic: bool = False,
    read: Callable[[str | os.PathLike, Sequence[str]], Experiment] = read_config,
) -> Experiment:
    """The experiment itself, or the one in a config file ("-" is stdin) after `overrides` such as "time.dt=0.02".

    One with a borehole is refused, unless the caller `takes_borehole`, and likewise one with an acoustic source.
    """
    if isinstance(config, Experiment) and overrides:
        raise InputError("overrides apply to a config file; change an Experiment with dataclasses.replace")
    experiment = config if isinstance(config, Experiment) else read(config, overrides)
    if experiment.borehole and not takes_borehole:
        raise InputError("only dwn can do a [borehole]; for the formation without it, add --set borehole=")
    if not takes_acoustic and any(isinstance(source, AcousticSource) for source in experiment.sources):
        raise InputError('only beams can do a source of type = "acoustic"; for this command use type = "explosion"')
    if isinstance(experiment.model, Model) and (experiment.model.flatten or experiment.model.cut):
        revise_keys("curved shells, cut to the job")
    warn_of_units(experiment)
    return experiment
