"""From the response of the layers at one wavenumber to the integrands of the Green's functions.

With Y = J_m(kr) c(φ) and z down, motion is u = U ∇Y/k − V Y ẑ plus a rotational part of amplitude W (V1, V2 and H1 of
Hisada (1994) eq 11). The tractions on a horizontal plane have the same form (his eq 12), with amplitudes

    τU = μ (U' − kV)        τV = (λ + 2μ) V' + λkU        τW = μ W'

On a sphere the horizontal compression kU becomes kU − 2κV, with κ = 1/radius, and U' and W' gain κU and κW.

A point source makes this state jump at its depth. A solver supplies the *response*: the state at the receiver for
a unit jump in each entry. Each *row* is a sum of *terms*, coefficient × k^power × one entry of the response, and

    function = Σ_rows assembly[function, row] ∫ row(k) J_order(kr) k dk

Lengths are in km and moduli in GPa; the coefficients carry the factors that make the functions SI.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Model
from synthseis.synthesis.basis import FORCES, ORDERS, Basis

U, V, TRACTION_U, TRACTION_V, W, TRACTION_W = range(6)
RESPONSE_SIZE = 20
_FIELD_UNITS = {"displacement": 1e3, "strain": 1.0, "rotation": 1.0, "stress": 1e9, "pressure": 1e9}

Coefficient = complex | np.ndarray


def response_index(state: int, jump: int) -> int:
    """Position in the response: the 4 × 4 P-SV matrix by rows, then the 2 × 2 SH matrix."""
    return 4 * state + jump if state < W else 16 + 2 * (state - W) + jump - W


class Medium(NamedTuple):
    """The material at a source or receiver, as arrays [frequency, depth pair]."""

    lame: np.ndarray  # GPa
    rigidity: np.ndarray  # GPa
    inertia: np.ndarray  # ρω², GPa/km²
    is_fluid: np.ndarray  # [depth pair]
    curvature: np.ndarray | None = None  # [depth pair], 1/km; None if all are flat

    @classmethod
    def of(cls, model: Model, layers: np.ndarray, omega: np.ndarray, curvature: np.ndarray | None = None) -> "Medium":
        """The complex moduli of these layers at `omega` (rad/s)."""
        vp, vs = (speed[:, layers] for speed in model.speeds(omega))
        rho = model.rho[layers]
        moduli = rho * (vp**2 - 2 * vs**2), rho * vs**2, rho * omega[:, None] ** 2
        return cls(*moduli, model.is_fluid[layers], curvature if curvature is not None and curvature.any() else None)

    @property
    def compliance(self) -> np.ndarray:
        """1/μ, and 0 in a fluid."""
        return ~self.is_fluid / (self.rigidity + self.is_fluid)

    def curved(self, amplitude: "_Sum") -> "_Sum":
        """κ times the amplitude."""
        return _Sum() if self.curvature is None else self.curvature * amplitude


@dataclass(frozen=True)
class Terms:
    """The terms of all rows, in the order of the rows."""

    row: np.ndarray
    state: np.ndarray
    jump: np.ndarray
    power: np.ndarray
    coefficient: np.ndarray  # [frequency, depth pair, term]

    @property
    def response(self) -> np.ndarray:
        return np.array([response_index(state, jump) for state, jump in zip(self.state, self.jump, strict=True)])


class _Sum:
    """Σ coefficient × k^power × (an entry of the state), as {(entry, power): coefficient}."""

    __array_ufunc__ = None  # so that array * sum comes to __rmul__

    def __init__(self, parts: dict[tuple[int, int], Coefficient] | None = None) -> None:
        self.parts = parts or {}

    def __add__(self, other: "_Sum") -> "_Sum":
        return _Sum({key: self.parts.get(key, 0) + other.parts.get(key, 0) for key in self.parts | other.parts})

    def __sub__(self, other: "_Sum") -> "_Sum":
        return self + -1 * other

    def __rmul__(self, factor: Coefficient) -> "_Sum":
        return _Sum({key: factor * value for key, value in self.parts.items()})

    @property
    def times_k(self) -> "_Sum":
        return _Sum({(entry, power + 1): value for (entry, power), value in self.parts.items()})


_STATE = [_Sum({(entry, 0): 1.0}) for entry in range(6)]

# A field splits into parts of spin 0, 1 or 2 about the vertical. A part has a symmetric half and an odd half.
# field: {part: (spin, {component: (share of the symmetric half, share of the odd half)})}
_TENSOR_PARTS = {
    "mean": (0, {"rr": (1, 0), "tt": (1, 0)}),
    "deviator": (2, {"rr": (1, 0), "tt": (-1, 0), "rt": (0, 1)}),
    "vertical": (0, {"dd": (1, 0)}),
    "horizontal": (1, {"rd": (1, 0), "td": (0, 1)}),
}
_PARTS = {
    "displacement": {"vertical": (0, {"d": (1, 0)}), "horizontal": (1, {"r": (1, 0), "t": (0, 1)})},
    "strain": _TENSOR_PARTS,
    "stress": _TENSOR_PARTS,
    "rotation": {"vertical": (0, {"d": (0, 1)}), "horizontal": (1, {"r": (0, -1), "t": (1, 0)})},
    "pressure": {"mean": (0, {"p": (1, 0)})},
}


def _amplitudes(field: str, medium: Medium) -> dict[str, tuple[_Sum, _Sum]]:
    """The P-SV and the SH amplitude of each part of a field, from the state at the receiver."""
    lame, rigidity, compliance = medium.lame, medium.rigidity, medium.compliance
    u, v, traction_u, traction_v, w, traction_w = _STATE
    none, solid = _Sum(), ~medium.is_fluid
    if medium.is_fluid.any():  # there the pressure gradient alone drives horizontal motion
        u = solid * u + medium.is_fluid / medium.inertia * traction_v.times_k
        w, traction_u, traction_w = solid * w, solid * traction_u, solid * traction_w
    if field == "displacement":
        return {"vertical": (-1 * v, none), "horizontal": (u, w)}
    shear = compliance / 2 * traction_u, compliance / 2 * traction_w
    if field == "rotation":
        tilt = shear[0] + solid * (v.times_k - medium.curved(u)), shear[1] - medium.curved(w)
        return {"vertical": (none, -0.5 * w.times_k), "horizontal": tilt}
    compression = u.times_k - 2 * medium.curved(v)
    dilatation = -1 / (lame + 2 * rigidity) * (traction_v + 2 * rigidity * compression)
    if field == "pressure":
        return {"mean": (-(lame + 2 * rigidity / 3) * dilatation, none)}
    if field == "strain":
        return {
            "mean": (-0.5 * compression, none),
            "deviator": (0.5 * u.times_k, 0.5 * w.times_k),
            "vertical": (dilatation + compression, none),
            "horizontal": (shear[0] - medium.is_fluid * (v.times_k - medium.curved(u)), shear[1]),
        }
    return {
        "mean": (lame * dilatation - rigidity * compression, none),
        "deviator": (rigidity * u.times_k, rigidity * w.times_k),
        "vertical": (-1 * traction_v, none),
        "horizontal": (traction_u, traction_w),
    }


def _jump(source: str, medium: Medium) -> _Sum:
    """State below minus state above a unit elementary source, apart from the factor 1/2π.

    For a force in a solid this is Hisada (1994) eqs A24 and A25, whose factor k is in the integral here.
    """
    u, v, traction_u, traction_v, w, traction_w = _STATE
    solid, stiffness = ~medium.is_fluid, medium.lame + 2 * medium.rigidity
    spreading = traction_u.times_k - 2 * medium.curved(traction_v)
    if source == "EX":
        return 1 / stiffness * (2 * medium.rigidity * spreading - v)
    if source == "DD":
        return solid / stiffness * (-2 * v - (stiffness + 2 * medium.lame) * spreading)
    if source == "DS":
        return medium.compliance * (u + w)
    if source == "SS":
        return -1 * (solid * (traction_u + traction_w).times_k)
    if source == "VF":
        return traction_v
    return medium.is_fluid / medium.inertia * v.times_k - solid * (traction_u + traction_w)


class Row(NamedTuple):
    order: int
    field: str
    part: str
    source: str
    side: int  # the row is (P-SV − side × SH) against J of order m + side × spin; 0 for spin 0


class Expansion:
    """The rows that a basis needs, sorted by Bessel order, and the matrix that assembles its functions from them."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        shares: dict[Row, dict[str, float]] = {}
        for field in basis.fields:
            for part, (spin, components) in _PARTS[field].items():
                for source in basis.sources:
                    shares |= _rows_of_part(field, part, spin, components, source)
        self.rows = sorted(shares)
        self.orders = np.array([row.order for row in self.rows], int)
        self.assembly = np.array(
            [
                [shares[row].get(component, 0.0) * ((row.field, row.source) == (field, source)) for row in self.rows]
                for field, component, source in basis.functions
            ]
        )

    @cached_property
    def order_slices(self) -> dict[int, slice]:
        """The run of rows that goes with each Bessel order."""
        return {int(n): slice(*np.searchsorted(self.orders, [n, n + 1])) for n in sorted(set(self.orders))}

    def terms(self, at_source: Medium, at_receiver: Medium) -> Terms:
        """The terms for these materials. Those that vanish at every frequency and depth pair are left out."""
        amplitudes = {field: _amplitudes(field, at_receiver) for field in self.basis.fields}
        jumps = {source: _jump(source, at_source) for source in self.basis.sources}
        keys, coefficients = [], []
        for index, row in enumerate(self.rows):
            in_plane, transverse = amplitudes[row.field][row.part]
            amplitude = in_plane - row.side * transverse if row.side else in_plane + transverse
            unit = _FIELD_UNITS[row.field] * (1e-15 if row.source in FORCES else 1e-18) / (2 * np.pi)
            for (state, power), seen in amplitude.parts.items():
                for (jump, jump_power), sent in jumps[row.source].parts.items():
                    if (state < W) == (jump < W) and np.count_nonzero(coefficient := unit * seen * sent):
                        keys.append((index, state, jump, power + jump_power))
                        coefficients.append(coefficient)
        stacked = np.empty((*at_source.lame.shape, len(keys)), complex)
        for index, coefficient in enumerate(coefficients):
            stacked[..., index] = coefficient
        rows, states, entries, powers = np.array(keys, int).reshape(-1, 4).T.copy()
        return Terms(rows, states, entries, powers, stacked)


def _rows_of_part(field: str, part: str, spin: int, components: dict, source: str) -> dict[Row, dict[str, float]]:
    """Each row of one part of a field, with its share in each component.

    For spin n the halves are A₋ ± (−1)ⁿ A₊, where A∓ = ∫ ½(P-SV ± SH) J_(m∓n) k dk. At m = 0 there is no SH and the
    two rows are alike, so one serves.
    """
    m, sign = ORDERS[source], (-1) ** spin
    halves: dict[int, tuple[float, float]]
    if not spin:
        halves = {0: (1, 1 if m else 0)}
    elif not m:
        halves = {1: (sign, 0)}
    else:
        below = 0.5 * (-1) ** min(m - spin, 0)  # J₋ₙ = (−1)ⁿ Jₙ
        halves = {-1: (below, below), 1: (0.5 * sign, -0.5 * sign)}
    rows = {
        Row(abs(m + side * spin), field, part, source, side): {
            component: float(np.dot(half, share)) for component, share in components.items()
        }
        for side, half in halves.items()
    }
    return {row: shares for row, shares in rows.items() if any(shares.values())}
