"""How the cost of `dwn` grows, how near its two hot parts come to the core's peak, and what a pipe stage costs."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from sweeps import bare_kernels
from threadpoolctl import threadpool_limits
from timing import HERE, SYNTHSEIS, best_of, in_turn, report, timed

import synthseis
from synthseis.experiment import Model, Place, Receiver
from synthseis.numerics.blas import dgemm_address
from synthseis.numerics.compiler import compiled
from synthseis.numerics.elementary import polynomial
from synthseis.solvers.wavenumber.products import add_products

REGIONAL = HERE / "regional.toml"
SWEEP_OPERATIONS = 355  # multiplications, fused or not, for one wavenumber and solid layer; counted in the assembly
FIRST, SECOND = (tuple(start + 0.1 * n for n in range(7)) for start in (0.11, 0.23))


def finer(model, parts):
    """Each layer cut into parts that differ slightly, so that none can be merged."""
    repeats = np.append(np.full(len(model) - 1, parts), 1)
    thickness, vp, vs, *rest = (
        np.repeat(getattr(model, name), repeats) for name in ("thickness", "vp", "vs", "rho", "qp", "qs")
    )
    ripple = 1 + 1e-3 * (-1) ** np.arange(len(vp))
    return Model(thickness / parts, vp * ripple, vs * ripple, *rest)


def growth():
    experiment = synthseis.read_config(REGIONAL)
    receivers = [Receiver(f"R{n}", Place().toward(n, 30.0)) for n in range(1, 501)]
    (base,) = in_turn(7, partial(synthseis.dwn, experiment, threads=1))
    report("regional, computing alone", f"{base:.3g} s")
    changes = {
        "layers": {"model": finer(experiment.model, 11)},
        "receivers": {"receivers": receivers},
        "samples": {"time": replace(experiment.time, npts=10 * experiment.time.npts)},
    }
    for name, change in changes.items():
        seconds = best_of(1, synthseis.dwn, replace(experiment, **change), threads=1)
        report(f"  ten times the {name}", f"{seconds:.3g} s: {seconds / base:.1f} times as long")


@compiled
def multiply_adds(values, rounds):
    """Fifteen multiplications, nearly all fused, on each value. They all differ, so the compiler can drop none."""
    for _ in range(rounds):
        for i in range(len(values)):
            x = values[i]
            a, b = polynomial(FIRST, x), polynomial(SECOND, x)
            values[i] = (a * x + b) * 1e-3 + 0.1


def efficiency():
    values = np.full(1024, 0.1)
    peak = 2 * 15 * 1024 * 20_000 / best_of(60, multiply_adds, values, 20_000)
    report("peak of fused multiply-adds", f"{peak / 1e9:.0f} Gflop/s")

    def sweep_seconds(model):
        kernels, k = bare_kernels(model, 24), np.linspace(0.01, 7, 256)
        seconds = best_of(50, kernels.fill, kernels.buffer(256), k, np.array([256]))
        return seconds / (24 * 256), kernels.column.sublayers.shape[1]

    model = synthseis.read_config(REGIONAL).model
    (few, sublayers), (many, more_sublayers) = sweep_seconds(model), sweep_seconds(finer(model, 3))
    per_layer = (many - few) / (more_sublayers - sublayers)
    share = SWEEP_OPERATIONS / per_layer / (peak / 2)
    report(
        "  the sweep, for a wavenumber and layer",
        f"{per_layer * 1e9:.1f} ns: {share:.0%} of the peak rate of multiplications",
    )
    rows, table, total = np.ones((1, 4, 24, 2, 256)), np.ones((256, 50)), np.zeros((4, 48, 50))
    addresses = np.array([[table.ctypes.data]]), np.array([total.ctypes.data])
    arguments = dgemm_address(), rows, np.array([256]), 0, np.array([[0, 4]]), np.array([50]), *addresses
    with threadpool_limits(1):
        rate = 2 * rows.size * 50 / best_of(300, add_products, *arguments)
    report("  the products, at the regional job's shape", f"{rate / 1e9:.0f} Gflop/s: {rate / peak:.0%} of the peak")


def stages():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        timed([SYNTHSEIS, "dwn", REGIONAL, "-o", "traces.tar"], folder)
        for stage in ("--help", "filter --bandpass 0.05 0.5", "convert -o traces.mseed", "info"):
            seconds = timed([SYNTHSEIS, *stage.split(), "traces.tar"], folder, repeats=9).seconds
            report(f"{stage}{', 150 traces' * (stage != '--help')}", f"{seconds:.2f} s")


if __name__ == "__main__":
    growth()
    efficiency()
    stages()
