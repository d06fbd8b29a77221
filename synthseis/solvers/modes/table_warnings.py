"""What a table of modes must say of itself: which rows it lacks and why, and where gravity would change it."""

import numpy as np

from synthseis.errors import notice, warn
from synthseis.experiment import Model
from synthseis.solvers.modes.roots.waveguide import Roots, Waveguide, bounding_speed
from synthseis.synthesis.reference_frequency import note_reference_frequency
from synthseis.synthesis.sets.mode_set import ModeSet
from synthseis.synthesis.validity.gravity import GRAVITY, SOFT, fluid_tops, noticeable, warn_of_change
from synthseis.synthesis.validity.sphere_limits import warn_of_long_modes

_MOST_RANGES = 3
_MOST_ROOTS = 200  # whose shapes are computed to weigh gravity


def warn_of_set(mode_set: ModeSet, tolerance: float) -> None:
    """`warn_of_roots` for each wave type of a set."""
    note_reference_frequency(mode_set.model, mode_set.frequencies)
    for wave, modes in mode_set.waves.items():
        roots = Roots(mode_set.frequencies.searchsorted(modes.frequency), modes.number, modes.decay, modes.wavenumber)
        warn_of_roots(Waveguide(mode_set.model, wave), mode_set.frequencies, roots, mode_set.first_mode, tolerance)


def warn_of_roots(guide: Waveguide, frequencies: np.ndarray, roots: Roots, first_mode: int, tolerance: float) -> None:
    """For the `roots` from `first_mode` on that were found at the rising `frequencies` (Hz).

    That an overtone ends at its cut-off surprises nobody, so a frequency without one gets only a notice.
    """
    is_missing = np.bincount(roots.at, minlength=len(frequencies)) == 0
    if is_missing.any():
        name, where = guide.wave.capitalize(), _ranges(frequencies, is_missing)
        if first_mode:
            message = f"there is no {name} mode {first_mode} {where}: it would be faster than {_cutoff(guide.model)}"
            notice(message)
        else:
            message = f"there is no {name} mode {where}: {_reason(guide.model, guide.wave)}"
            warn(message)
    warn_of_long_modes(guide.model, guide.wave, frequencies[roots.at], roots.wavenumber)
    if guide.wave == "rayleigh" and not guide.model.flatten and guide.model.vs.min() < SOFT:
        _warn_of_gravity(guide, frequencies, roots, noticeable(tolerance))


def _ranges(frequencies: np.ndarray, is_missing: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(is_missing, prepend=False, append=False)).reshape(-1, 2)
    runs = [" to ".join(dict.fromkeys(f"{frequencies[i]:.4g}" for i in (first, end - 1))) for first, end in edges]
    more = " and others" if len(runs) > _MOST_RANGES else ""
    return f"at {', '.join(runs[:_MOST_RANGES])} Hz{more} ({is_missing.sum()} of {len(frequencies)} frequencies)"


def _cutoff(model: Model) -> str:
    layer, name = bounding_speed(model)
    wave = "P" if name == "vp" else "S"
    return f"the {'upper ' * (layer < len(model) - 1)}half-space's {wave} speed, {getattr(model, name)[layer]:g} km/s"


def _reason(model: Model, wave: str) -> str:
    solids = model.vs[~model.is_fluid]
    if wave == "love" and not len(solids):
        return "a fluid carries no SH wave"
    if wave == "love" and model.is_fluid[np.argmin(model.is_fluid) :].any():
        return f"SH modes of the solid above the fluid are left out where they are faster than {_cutoff(model)}"
    if wave == "love" and model.vs[-1] == solids.min() and not model.flatten:
        return f"no layer is slower than {_cutoff(model)}, so nothing traps SH waves"
    return f"a wave there would be faster than {_cutoff(model)}, and leak into it; leaking modes are left out"


def _warn_of_gravity(guide: Waveguide, frequencies: np.ndarray, roots: Roots, least: float) -> None:
    """By Rayleigh's principle δ(ω²) = g Σ Δρ w² over the interfaces, for ∫ρ u·u dz = 1, and δk = −δ(ω²)/(2ωU)."""
    model, omega, k = guide.model, 2 * np.pi * frequencies[roots.at], roots.wavenumber.real
    bound = GRAVITY * k / omega**2  # exceeds δc/c, and spares most calls the shapes
    if not len(k) or bound.max() <= least:
        return
    shares = {"the soft ground": bound * (omega < SOFT * k)}
    shares |= {top.words: top.share_at(omega, k) for top in fluid_tops(model)}
    suspects = np.flatnonzero(np.max(list(shares.values()), axis=0) > least)
    suspects = suspects[:: 1 + len(suspects) // _MOST_ROOTS]
    if not len(suspects):
        return
    modes = guide.complete(frequencies, Roots(*(values[suspects] for values in roots)))
    shapes = guide.shapes(modes, model.tops)
    jumps = np.diff(model.rho, prepend=0.0 if model.top == "free" else model.rho[0])
    changes = np.abs(GRAVITY * (shapes.states[..., 1] ** 2 @ jumps) * shapes.residue) / k[suspects]
    if changes.max() > least:
        changed, worst = modes.frequency[changes > least], suspects[changes.argmax()]
        cause = [name for name, share in shares.items() if share[worst] > least][-1]
        what = f"Rayleigh phase velocities at {' to '.join(dict.fromkeys(f'{f:.3g}' for f in changed[[0, -1]]))} Hz"
        warn_of_change(what, changes.max(), cause)
