"""What the public functions take in: an experiment or its config, and a stored set or its file."""

import os
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.experiment.units import warn_of_units
from synthseis.formats.config.reader import read_config, read_steady_config
from synthseis.formats.input_file import input_name, open_input
from synthseis.solvers.table import ELASTIC, refuse_unsuited

if TYPE_CHECKING:
    from synthseis.synthesis.sets.greens_set import GreensSet
    from synthseis.synthesis.sets.mode_set import ModeSet

Config = Experiment | str | os.PathLike


def as_experiment(
    config: Config, overrides: Sequence[str] = (), *, takes: Collection[str] | None = ELASTIC, is_steady: bool = False
) -> Experiment:
    """The experiment itself, or the one in a config file ("-" is stdin) after `overrides` such as "time.dt=0.02".

    `takes` is as in `solvers.table.Method`, or None to take anything. `is_steady` is as in `solvers.protocol.Solver`.
    """
    if not isinstance(config, Experiment):
        config = (read_steady_config if is_steady else read_config)(config, overrides)
    elif overrides:
        raise InputError("overrides apply to a config file; change an Experiment with dataclasses.replace")
    if takes is not None:
        refuse_unsuited(config, takes)
    warn_of_units(config)
    return config


def read_greens(path: str | os.PathLike) -> "GreensSet":
    """Open a Green's function set. Its records are read when they are used.

    Args:
        path: A file from `greens` or `mode_greens`, or "-" for stdin.

    Returns:
        The set, for `synth`.

    Example:
        >>> synthseis.greens("quake.toml", overrides=["time.dt=0.5"], output="library.npz")
        >>> synthseis.read_greens("library.npz").layout.distances.round(1).tolist()
        [15.0, 20.0, 40.0, 60.0, 80.0, 100.0]
    """
    from synthseis.formats.stored.greens_set import read_greens_set

    with open_input(path) as file:
        return read_greens_set(file, input_name(path))


def read_modes(path: str | os.PathLike) -> "ModeSet":
    """Read a mode set.

    Args:
        path: A file from `find_modes`, or "-" for stdin.

    Returns:
        The set, which the other functions of modes and beams take as their `mode_set`.

    Example:
        >>> _ = synthseis.find_modes("quake.toml", overrides=["time=", "modes.periods=10,20"], output="modes.npz")
        >>> synthseis.read_modes("modes.npz").frequencies.tolist()
        [0.05, 0.1]
    """
    from synthseis.formats.stored.mode_set import read_mode_set

    with open_input(path) as file:
        return read_mode_set(file, input_name(path))
