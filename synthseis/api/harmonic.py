"""Static and harmonic fields, and the integrands behind them, as tables."""

from collections.abc import Sequence

import numpy as np

from synthseis.api.inputs import Config
from synthseis.api.solving import prepare
from synthseis.parallel import Progress


def harmonic(
    config: Config,
    frequency: float,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """Compute the amplitude U of Re[U exp(iωt)] for sources that go as cos ωt, after Hisada (1994).

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        frequency: In Hz; 0 is static.
        overrides: Changes to a config file, such as "source.depth=2".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The columns receiver, component, real, imag, and the receiver's north, east and depth (km). The components are
        displacement (m) and stress (Pa), then those of `[output]` if it asks for something else.

    Example:
        >>> table = synthseis.harmonic("quake.toml", 0, overrides=["receivers="])
        >>> print(table["component"][2], f"{table['real'][2]:.1e} m")
        ud -7.3e-07 m
    """
    return prepare("greens", "field", config, overrides, threads, frequency=frequency).compute(progress)


def integrand(
    config: Config, frequency: float, *, max_wavenumber: float | None = None, overrides: Sequence[str] = ()
) -> dict[str, np.ndarray]:
    """Tabulate the kernels, integrands and partial integrals behind `harmonic`, against wavenumber.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        frequency: In Hz; 0 is static.
        max_wavenumber: Where the curves end, in 1/km; by default it suits the depths and the frequency.
        overrides: Changes to a config file, such as "source.depth=2".

    Returns:
        The columns receiver, curve, component, wavenumber (1/km), real, imag, and reduced_real and reduced_imag, which
        have Hisada's asymptote taken off. The curve "limit" is the value that `harmonic` gives, in SI units.

    Example:
        >>> table = synthseis.integrand("quake.toml", 0, max_wavenumber=2.0, overrides=["receivers="])
        >>> is_limit = (table["curve"] == "limit") & (table["component"] == "ud")
        >>> print(f"{table['real'][is_limit][0]:.1e} m")
        -7.3e-07 m
    """
    solver = prepare("greens", "integrand", config, overrides, None, frequency=frequency, max_wavenumber=max_wavenumber)
    return solver.compute(None)
