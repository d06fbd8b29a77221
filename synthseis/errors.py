"""What the package raises, warns of and gives notice of."""

import logging
import warnings
from collections.abc import Sequence


class InputError(ValueError):
    """Bad input. The message names the file, line or key; the command line prints it and exits with status 2.

    Example:
        >>> try:
        ...     synthseis.read_config("quake.toml", ["time.dt=-0.1"])
        ... except synthseis.InputError as error:
        ...     print(error)
        quake.toml with --set: [time]: dt must be positive, not -0.1
    """


class SynthseisWarning(UserWarning):
    """The result is as asked for, but probably not what was meant. It is the base of the package's other warnings.

    Example:
        A depth in metres can be computed, so it is not refused.

        >>> import warnings
        >>> with warnings.catch_warnings(record=True) as caught:
        ...     warnings.simplefilter("always", synthseis.SynthseisWarning)
        ...     plan = synthseis.plan_dwn("quake.toml", overrides=["source.depth=900"])
        >>> print(caught[0].message)
        source 1: a depth of 900 km is below any earthquake; depths are in km, not m
    """


class AccuracyWarning(SynthseisWarning):
    """The result misses its tolerance, or lies beyond the limits of its method.

    Example:
        A filter makes a miss an exception. Here the receiver is too near for a sum of modes.

        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", synthseis.AccuracyWarning)
        ...     stream = synthseis.sum_modes("quake.toml", overrides=["receivers=", "time.fmax=0.2"])
        Traceback (most recent call last):
        synthseis.errors.AccuracyWarning: too near for a mode sum at 'ST01': ...
    """


class GravityWarning(SynthseisWarning):
    """The result is right for the model, but gravity, which the model lacks, would change it.

    Example:
        Buoyancy governs the slow bending of a metre of ice on water.

        >>> import warnings
        >>> from synthseis.experiment import Experiment, Model, ModesOptions
        >>> lake = Model([0.001, 0.05, 0], vp=[3.8, 1.45, 4], vs=[1.9, 0, 2.3], rho=[0.92, 1, 2.5])
        >>> with warnings.catch_warnings(record=True) as caught:
        ...     warnings.simplefilter("always")
        ...     table = synthseis.mode_table(Experiment(lake, modes=ModesOptions(wave="rayleigh", frequencies=(0.5,))))
        >>> [warning.category.__name__ for warning in caught]
        ['GravityWarning']
    """


def first_few(names: Sequence[str], most: int = 3) -> str:
    """The first `most` names for a message, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def warn(message: str, category: type[Warning] = SynthseisWarning) -> None:
    """Issue one of our warnings."""
    warnings.warn(message, category, stacklevel=2)


def notice(message: str) -> None:
    """Say what is worth knowing but is no fault. The command line prints it unless it is told to be quiet."""
    logging.getLogger("synthseis").info(message)
