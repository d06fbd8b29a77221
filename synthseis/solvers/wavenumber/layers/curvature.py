"""What a spherical shell has that its flattened layer lacks, added to the sweep's impedances.

Flattening with density ρ s³ leaves motion as it is. The strains of the sphere are then those of the flat model but for
terms in κ = 1/radius: the horizontal compression is kU − 2κV, and the shears are U' + κU − kV and W' + κW. Twice the
strain energy gains dS/dz + B, with

    S = μκ (U² + W²) − 2λκ V²        B = μκ² (U² + W²) + 4 (λ + μ) κ² V² − (4λ + 6μ) κk UV

S is exactly a spring on each face of a layer. B is summed by the trapezoidal rule, and faded out at wavelengths too
short for that, where it is a share κ/k of the energy. So both join the impedance, as F = S + B (z − z_middle) at each
end of a sublayer, and a cut within a layer changes nothing. In a fluid, V exp(−2κz) and τV exp(2κz) obey the flat
equations. `solid` and `fluid` apply these rules.

No single power of s in the density does this: Love waves need 5, Rayleigh waves about 2.3 and sound −1. Nor would a
medium for each do, because SH and P-SV must cancel at k = 0 for the near field to be causal.
"""

import numpy as np

from synthseis.experiment import Model

# Entries of a sublayer's shell: κ (1/km), negative when looking up; its ends from its layer's middle, and that
# layer's thickness (km).
CURVATURE, NEAR, FAR, THICKNESS = range(4)


def shell_table(model: Model, flat: Model, levels: np.ndarray) -> np.ndarray:
    """[direction, sublayer, entry] between the `levels` (km) of `flat`. Half-spaces are flat, and have zeros."""
    table = np.zeros((2, len(levels), 4))
    if model.flatten:
        layers = flat.layer_at(levels[:-1])
        thickness = flat.thickness[layers]
        middle = flat.tops[layers] + thickness / 2
        is_shell = (thickness > 0) & (levels[:-1] >= 0)
        down = np.column_stack([is_shell / model.radius, levels[:-1] - middle, levels[1:] - middle, thickness])
        table[:, :-1] = down, down[::-1, [CURVATURE, FAR, NEAR, THICKNESS]] * [-1, -1, -1, 1]
    return table
