"""An FSP file's slip against the moment in its header."""

import re

import numpy as np

from synthseis.experiment.sources.subfaults import Subfaults
from synthseis.formats.sources.fsp.segments import Settings

_LAYER = re.compile(r"^%((?:[ \t]+\d+\.?\d*){4})(?:[ \t]+[-\d.]+)*[ \t]*$", re.MULTILINE)
_MODULUS = re.compile(r"\[10\*\*10 N/m\^2\]\s*%\s*(\d+\.?\d*)")
_SRCMOD_RIGIDITY = 3.3e10  # Pa; many headers' Mo is worked out with this, whatever their velocity table says
_SOFTEST, _CRUST, _MANTLE = 1.5e10, 5e10, 7.5e10  # Pa; what authors take
_MANTLE_DEPTH = 20.0  # km
_MARGIN = 1.5
_SUM_MISMATCH = 0.1


def stated_moment(header: Settings) -> float:
    """Mo, or else the moment of Mw, in N·m; 0 if the header has neither."""
    if header.get("MO", 0.0) > 0:
        return header["MO"]
    return 10 ** (1.5 * header["MW"] + 9.1) if 0 < header.get("MW", 0.0) < 12 else 0.0


def moment_mismatch(text: str, header: Settings, parts: Subfaults) -> str | None:
    """A sentence if the slip of `parts` cannot give the header's moment.

    SF_MOMENT must add up to it. Without that column the rigidity is unknown, so the one that the header implies must
    be near the file's own velocity table, or be one that crust or mantle can have.
    """
    stated, potency = stated_moment(header), np.abs(parts.slip) * parts.area
    if not stated or not potency.any():
        return None
    says = f"the header's moment is {stated:.4g} N·m"
    if not np.isnan(parts.rigidity[potency > 0]).any():
        total = np.nansum(parts.rigidity * potency)
        is_off = abs(total - stated) > _SUM_MISMATCH * stated * (1 if "MO" in header else 3)
        return f"SF_MOMENT adds up to {total:.4g} N·m, but {says}; SF_MOMENT is used" if is_off else None
    low, high = _rigidities(text, header, parts.depth, potency)
    if low <= stated / potency.sum() <= high:
        return None
    return (
        f"area × slip is {potency.sum():.4g} m³ and {says}, which would take a rigidity of "
        f"{stated / potency.sum() / 1e9:.3g} GPa, not {low / 1e9:.3g} to {high / 1e9:.3g}; the slip is used"
    )


def _rigidities(text: str, header: Settings, depth: np.ndarray, potency: np.ndarray) -> tuple[float, float]:
    """The least and greatest mean rigidity, Pa, that the file's author may have used."""
    layers = np.array([row.split() for row in _LAYER.findall(text)], float).reshape(-1, 4)
    top, _, vs, rho = layers.T
    if len(layers) and len(layers) == header.get("LAYERS", len(layers)) and (np.diff(top) >= 0).all():
        mean = np.average((1e9 * rho * vs**2)[np.maximum(np.searchsorted(top, depth, "right") - 1, 0)], weights=potency)
        if 1e8 < mean < 1e12:
            return min(mean, _SRCMOD_RIGIDITY) / _MARGIN, max(mean, _SRCMOD_RIGIDITY) * _MARGIN
    modulus = _MODULUS.search(text)
    low = min(_SOFTEST, 1e10 * float(modulus[1]) / _MARGIN) if modulus else _SOFTEST
    deepest = depth[potency > 0].max()
    return low, (_MANTLE if deepest > _MANTLE_DEPTH else _CRUST) * (1 + max(deepest - 100, 0) / 400)
