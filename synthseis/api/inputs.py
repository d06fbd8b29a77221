"""What the public functions take in."""

import os
from collections.abc import Sequence

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.formats.config import read_config


def as_experiment(config: Experiment | str | os.PathLike, overrides: Sequence[str] = ()) -> Experiment:
    """The experiment itself, or the one in a config file ("-" is stdin) after `overrides` such as "time.dt=0.02"."""
    if not isinstance(config, Experiment):
        return read_config(config, overrides)
    if overrides:
        raise InputError("overrides apply to a config file; change an Experiment with dataclasses.replace")
    return config
