"""Dispersion, eigenfunctions and kernels as named columns."""

from collections.abc import Sequence

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Model
from synthseis.experiment.earth.flattening import amplitude_factor
from synthseis.parallel import require_memory
from synthseis.solvers.modes.roots.waveguide import Waveguide
from synthseis.synthesis.sets.mode_set import Modes, ModeSet

Table = dict[str, np.ndarray]

MOST_ROWS = 2e7
_FAINTEST = 1e-40  # of a mode's peak; what is fainter is not resolved
_DECAY_SHOWN, _WAVELENGTHS_SHOWN = 5.0, 1.5
_FEWEST_DEPTHS, _DEPTHS_PER_MODE = 200, 10
_TO_SI = np.array([-1e-3, 1e-3, -1e3, -1e3])  # also turns (U, V, τU, τV) into the table's directions
_SHAPE_COLUMNS = ("horizontal", "vertical", "shear_stress", "normal_stress")


def listed_frequencies(experiment: Experiment) -> np.ndarray | None:
    """The rising frequencies (Hz) that `[modes]` lists, if it does."""
    options = experiment.modes
    if options.periods is not None:
        return np.unique(1 / np.array(options.periods, float))
    return None if options.frequencies is None else np.unique(np.array(options.frequencies, float))


def table_frequencies(experiment: Experiment) -> np.ndarray:
    """Those that `[modes]` lists, or else those of the window's Fourier transform, up to `fmax`."""
    frequencies, time = listed_frequencies(experiment), experiment.time
    if frequencies is not None:
        return frequencies
    if time is None:
        raise InputError("give modes.frequencies or modes.periods, or a [time] table to take them from")
    duration = time.npts * time.dt
    count = max(int(time.band_limit * duration * (1 + 1e-9)), 1)
    require_rows(count)
    return np.arange(1, count + 1) / duration


def require_rows(count: float) -> None:
    advice = "use fewer modes.frequencies or modes.depths, or set modes.max_modes"
    if count > MOST_ROWS:
        raise InputError(f"the table would have about {count:.3g} rows, and the limit is {MOST_ROWS:g}; {advice}")
    require_memory(300 * count, advice)


def ellipticity(model: Model, wave: str, modes: Modes) -> np.ndarray:
    """The real part of H/V; NaN where there is no solid free surface, and for Love waves."""
    if wave == "love" or model.vs[0] == 0 or model.top != "free":
        return np.full(len(modes), np.nan)
    return modes.surface_ratio.real


def _keys(wave: str, modes: Modes, repeats: int = 1) -> Table:
    return {
        "wave": np.full(len(modes) * repeats, wave),
        "mode": np.repeat(modes.number, repeats),
        "frequency": np.repeat(modes.frequency, repeats),
    }


def _stack(parts: Sequence[Table]) -> Table:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def dispersion_table(mode_set: ModeSet) -> Table:
    """The energy integral is I1 of Panza (1988) eq 106, for unit motion on the ground."""
    parts = []
    for wave, modes in mode_set.waves.items():
        motion = np.abs(modes.ground_motion)
        columns = {
            "phase_velocity": modes.phase_velocity,
            "group_velocity": modes.group_velocity,
            "attenuation": modes.attenuation,
            "ellipticity": ellipticity(mode_set.model, wave, modes),
            "energy_integral": 1e6 / np.where(motion > _FAINTEST, motion, np.nan) ** 2,
        }
        parts.append(_keys(wave, modes) | columns)
    return _stack(parts)


def kernel_table(mode_set: ModeSet) -> Table:
    model, parts = mode_set.model, []
    require_rows(len(model) * sum(map(len, mode_set.waves.values())))
    for wave, modes in mode_set.waves.items():
        by_wavenumber = -modes.phase_velocity / modes.wavenumber.real
        kernels = Waveguide(model, wave).kernels(modes).real * by_wavenumber[:, None, None]
        kernels[:, model.is_fluid, 1] = kernels[:, -1, 3] = np.nan
        layers = {
            "layer": np.arange(1, len(model) + 1),
            "top": model.tops,
            "thickness": np.append(model.thickness[:-1], np.nan),
        }
        columns = {name: np.tile(values, len(modes)) for name, values in layers.items()}
        columns |= {f"dc_d{name}": kernels[..., i].ravel() for i, name in enumerate(("vp", "vs", "rho", "thickness"))}
        parts.append(_keys(wave, modes, len(model)) | columns)
    return _stack(parts)


def eigenfunction_table(mode_set: ModeSet, depths: Sequence[float] | None) -> Table:
    """At the given true `depths` (km), or else at depths that suit each wave type and frequency."""
    model, groups = mode_set.model, []
    for wave, modes in mode_set.waves.items():
        if depths is not None or not len(modes):
            groups.append((wave, modes, np.array([0.0] if depths is None else depths, float)))
            continue
        for frequency in np.unique(modes.frequency):
            some = modes.between(frequency, frequency)
            groups.append((wave, some, _suitable_depths(model, some)))
    require_rows(sum(len(modes) * len(levels) for _, modes, levels in groups))
    guides = {wave: Waveguide(model, wave) for wave in mode_set.waves}
    return _stack([_shape_columns(guides[wave], modes, levels) for wave, modes, levels in groups])


def _shape_columns(guide: Waveguide, modes: Modes, depths: np.ndarray) -> Table:
    model, wave = guide.model, guide.wave
    states = guide.shapes(modes, depths).states
    if model.flatten:
        kinds = "displacement", "displacement", "stress", "stress"
        states *= [[amplitude_factor(model, depth, kind, wave) for kind in kinds] for depth in depths]
    if wave == "love":
        states = states[..., [1, 0, 3, 2]] * np.abs(_TO_SI)
        states[..., 1::2] = np.nan if model.is_elastic else complex(np.nan, np.nan)
    else:
        states *= _TO_SI
    table = _keys(wave, modes, len(depths)) | {"depth": np.tile(depths, len(modes))}
    table |= {name: states[..., i].real.ravel() for i, name in enumerate(_SHAPE_COLUMNS)}
    if not model.is_elastic:
        table |= {f"{name}_imag": states[..., i].imag.ravel() for i, name in enumerate(_SHAPE_COLUMNS)}
    return table


def _suitable_depths(model: Model, modes: Modes) -> np.ndarray:
    """The interfaces, and even steps down to where the fastest of these modes has died away."""
    k, omega = modes.wavenumber.real.min(), 2 * np.pi * modes.frequency[0]
    rates = np.sqrt(np.maximum(k**2 - (omega / np.where(model.is_fluid, model.vp, model.vs)) ** 2, 0))
    is_holding = (rates == 0) | model.is_fluid
    first = min(np.flatnonzero(is_holding).max(initial=-1) + 1, len(model) - 1)
    beyond = _WAVELENGTHS_SHOWN * 2 * np.pi / k
    levels = np.append(model.tops[first:], model.tops[-1] + beyond)
    decays = np.concatenate([[0], np.cumsum(rates[first:] * np.diff(levels))])
    deepest = min(float(np.interp(_DECAY_SHOWN, decays, levels)), 0.99 * model.radius)
    highest = -min(beyond, 0.99 * model.radius) if model.top == "halfspace" else 0.0
    count = max(_FEWEST_DEPTHS, _DEPTHS_PER_MODE * (int(modes.number.max()) + 1))
    return np.union1d(model.snap(np.linspace(highest, deepest, count + 1)), model.tops[model.tops < deepest])
