"""Surface-wave beams on a 100 x 100 map against the regional `dwn` job, and how their time grows."""

import tempfile
from pathlib import Path

import numpy as np
from timing import HERE, SYNTHSEIS, report, timed

from synthseis import read_config
from synthseis.solvers.modes.sampling import Span, needed_part

CONFIG = """
[model]
file = "{model}"

[time]
dt = 2.0
npts = {npts}

[[source]]
type = "moment-tensor"
tensor = [1e16, -4e15, -3e15, 6e15, -2e15, 5e15]
depth = 10.0

[receivers]
file = "receivers.txt"

[output]
quantity = "velocity"

[modes]
max_modes = 1

[beams]
map = "map.npz"
"""


def write_map(folder: Path) -> None:
    """Every layer's speeds vary by up to 4 %, and the crust's thickness by up to 10 %, over some 300 km."""
    axis, random = np.linspace(-495, 495, 100), np.random.default_rng(1)
    waves = 2 * np.pi / 450 * random.normal(size=(3, 10, 6, 2, 1, 1)) / 2**0.5
    phases = waves[..., 0, :, :] * axis[:, None] + waves[..., 1, :, :] * axis + random.uniform(0, 7, (3, 10, 6, 1, 1))
    vp, vs, thickness = (field / np.abs(field).max() for field in np.sin(phases).sum(axis=2))
    changes = {"dlnvp": 0.04 * vp, "dlnvs": 0.04 * vs, "dlnthickness": 0.1 * thickness[:7]}
    np.savez(folder / "map.npz", north=axis, east=axis, **changes)


def run(folder: Path, receivers: int, npts: int, threads: int = 1) -> float:
    """Receivers lie on a spiral from 150 to 480 km, each on a column of its own."""
    places = np.linspace(150, 480, receivers) * np.exp(2.4j * np.arange(receivers))
    np.savetxt(folder / "receivers.txt", np.column_stack([places.real, places.imag]), header="north east", comments="")
    config = folder / "job.toml"
    config.write_text(CONFIG.format(model=(HERE / "crust10.txt").as_posix(), npts=npts))
    experiment = read_config(config)
    count = needed_part(Span.of(experiment).grid(), experiment).count
    timing = timed([SYNTHSEIS, "beams", config, "--threads", threads, "-o", folder / "out.npz"], repeats=3)
    report(f"beams: {receivers} receivers, {count} frequencies, {threads} thread{'s' * (threads > 1)}", timing)
    return timing.seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_map(folder)
        regional = timed(
            [SYNTHSEIS, "dwn", HERE / "regional.toml", "--threads", 1, "-o", folder / "dwn.npz"], repeats=3
        )
        report("dwn: the regional job", regional)
        usual = run(folder, 100, 156)
        report("beams over dwn (the aim is at most 5)", f"{usual / regional.seconds:.2f}")
        report("growth with 4 times the receivers", f"{run(folder, 400, 156) / usual:.2f}")
        report("growth with 4 times the frequencies", f"{run(folder, 100, 924) / usual:.2f}")
        report("gain from 2 threads", f"{usual / run(folder, 100, 156, threads=2):.2f}")


if __name__ == "__main__":
    main()
