"""Speed of `fd2d` beside Devito's elastic solver, on the same grid, order, precision and number of steps.

    python benchmarks/fd2d.py [DEVITO_PYTHON] [--threads N] [--steps N]

DEVITO_PYTHON is an interpreter that has Devito (`pip install devito matplotlib scipy pytest`), which needs a C
compiler. Only time stepping is timed, for both. The medium varies from node to node, and all four edges absorb.
"""

import argparse
import json
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

GRIDS = ((401, 321), (1265, 1015))  # Feskova et al.'s, and ten times as many nodes
SPACING = 0.5  # km
BORDER = 15  # absorbing nodes beyond each edge
RECEIVERS = 10
# The least that a P-SV step moves if it makes one trip to memory: five fields in and out, and six coefficients in.
BYTES_PER_UPDATE = 4 * (2 * 5 + 6)


def medium(columns, rows):
    """vp, vs and rho, each [depth, north]."""
    vp = 5 + 2 * np.linspace(0, 1, rows)[:, None] + 0.4 * np.linspace(0, 1, columns)
    return vp, vp / 1.75, 1.7 + 0.2 * vp


def time_synthseis(columns, rows, steps, threads):
    """Seconds, and the nodes updated in each step."""
    from dataclasses import replace

    from synthseis import experiment as parts
    from synthseis.experiment.sources.time_functions import Ricker
    from synthseis.solvers.fd2d.seismograms import TraceRun
    from synthseis.solvers.fd2d.simulation import as_spread

    north, depth = SPACING * np.arange(columns), SPACING * np.arange(rows)
    place = parts.Place(north[-1] / 2, 0, depth[-1] / 2)
    line = np.linspace(0.3, 0.7, RECEIVERS) * north[-1]
    experiment = parts.Experiment(
        parts.GriddedSection(north, depth, *medium(columns, rows), top="halfspace"),
        [parts.PointSource(place, tensor=(0, 0, 0, 0, 1e12, 0), stf=Ricker(0.15, 10.0))],
        [parts.Receiver(f"R{n}", parts.Place(x, 0, depth[-1] / 4)) for n, x in enumerate(line)],
        parts.TimeAxis(0.25, 800),
        fd2d=parts.Fd2dOptions(spacing=SPACING, tolerance=0.5),
    )
    TraceRun(as_spread(replace(experiment, time=parts.TimeAxis(0.25, 8))), threads).compute(None)  # compiles
    run = TraceRun(as_spread(experiment), threads)
    simulation, clock = run.simulation, run.simulation.clock
    clock.steps, clock.samples = steps, (steps - 1) // clock.stride + 1
    wavelets = simulation.wavelets()
    start = time.perf_counter()
    records = simulation.total(run.record, run.tasks, wavelets, None)
    seconds = time.perf_counter() - start
    assert np.isfinite(records).all()
    return seconds, simulation.grid.nodes


def time_devito(columns, rows, steps):
    """Runs in Devito's interpreter."""
    from examples.seismic import AcquisitionGeometry, SeismicModel
    from examples.seismic.elastic import ElasticWaveSolver

    vp, vs, rho = (values.astype(np.float32) for values in medium(columns, rows))
    step = 1e3 * SPACING
    model = SeismicModel(
        origin=(0, 0), spacing=(step, step), shape=vp.shape, space_order=4, vp=vp, vs=vs, b=1 / rho, nbl=BORDER
    )
    depth, north = model.domain_size
    receivers = np.column_stack([np.full(RECEIVERS, depth / 4), np.linspace(0.3, 0.7, RECEIVERS) * north])
    end = (steps + 1) * model.critical_dt
    geometry = AcquisitionGeometry(model, receivers, [[depth / 2, north / 2]], 0, end, f0=0.15e-3, src_type="Ricker")
    solver = ElasticWaveSolver(model, geometry, space_order=4)
    solver.forward(time_M=5)  # compiles
    records, *_, summary = solver.forward(time_M=steps - 1)
    assert np.isfinite(records.data).all()
    return sum(section.time for section in summary.values()), int(np.prod(model.grid.shape))


def run_devito(python, columns, rows, steps, threads):
    settings = {"DEVITO_LANGUAGE": "openmp" if threads > 1 else "C", "OMP_NUM_THREADS": str(threads)}
    command = [python, __file__, "--as-devito", str(columns), str(rows), "--steps", str(steps)]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"Devito failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def memory_bandwidth(threads):
    """Bytes a second read and written by a += b on arrays far larger than the caches, at best."""
    pairs = np.ones((threads, 2, 100_000_000 // threads), np.float32)
    best = np.inf
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(5):
            start = time.perf_counter()
            list(pool.map(lambda pair: np.add(pair[0], pair[1], out=pair[0]), pairs))
            best = min(best, time.perf_counter() - start)
    return 1.5 * pairs.nbytes / best


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("devito", nargs="?", metavar="DEVITO_PYTHON")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--steps", type=int, default=7000)
    parser.add_argument("--as-devito", type=int, nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.as_devito:
        print(json.dumps(time_devito(*options.as_devito, options.steps)))
        return
    bandwidth = memory_bandwidth(options.threads)
    print(f"{options.steps} steps on {options.threads} thread(s); memory bandwidth {bandwidth / 1e9:.1f} GB/s")
    print(f"{'grid':12}{'solver':10}{'nodes':>9}{'seconds':>9}{'Mnodes/s':>10}{'of bandwidth':>14}{'time / fd2d':>13}")
    for columns, rows in GRIDS:
        results = {"fd2d": time_synthseis(columns, rows, options.steps, options.threads)}
        if options.devito:
            results["Devito"] = run_devito(options.devito, columns, rows, options.steps, options.threads)
        for name, (seconds, nodes) in results.items():
            rate = nodes * options.steps / seconds
            print(
                f"{f'{columns} x {rows}':12}{name:10}{nodes:9}{seconds:9.2f}{rate / 1e6:10.0f}"
                f"{rate * BYTES_PER_UPDATE / bandwidth:14.0%}{seconds / results['fd2d'][0]:13.2f}"
            )


if __name__ == "__main__":
    main()
