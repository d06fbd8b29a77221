"""Measure the exports against fk's and CPS's own output, and `dwn` against a recorded earthquake.

    python tests/formats/exports/real_files.py FOLDER

The files belong to others and are not distributed. FOLDER has `fk/hk` and `fk/hk_15/` from the fk package, and in
`recorded/byron-2019/` the files `gil7.d`, `data/` and `greens/` from MTTime's example notebooks.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import synthseis

PUBLISHED = {  # station: the data's first sample, and the variance reduction in %
    "QRDG": (32, 89.26),
    "RUSS": (32, 73.30),
    "CVS": (31, 74.81),
    "OAKV": (31, 32.40),
    "FARB": (31, 56.80),
    "SAO": (31, 86.32),
    "CMB": (31, 85.93),
    "MNRC": (32, 82.31),
}
BYRON = """
[model]
file = "{folder}/gil7.d"
[[source]]
type = "moment-tensor"
tensor = [-2.836e15, 3.458e15, -3.037e14, -1.067e15, 1.033e15, 1.066e15]
latitude = 37.8187
longitude = -121.7568
depth = 10.0
[receivers]
file = "{folder}/data"
[output]
components = "ZRT"
"""
HK = """
[model]
file = "{folder}/hk"
format = "fk"
[time]
dt = 0.1
npts = 512
start = 3.6
[greens]
source_depths = [15.0]
distances = [50.0]
"""
BAND = {"bandpass": (0.02, 0.05), "corners": 3, "zerophase": True}


def misfit(ours, theirs):
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


def check_fk(folder, scratch):
    """fk tapers its spectra from 0.7 of Nyquist, so both sides are low-passed below that.

    After its first 20 s, fk's trace holds false arrivals from the periodic sources of its wavenumber step.
    """
    (scratch / "hk.toml").write_text(HK.format(folder=folder))
    synthseis.convert(synthseis.greens(scratch / "hk.toml"), scratch / "hk", format="fk")
    worst = 0.0
    for ending in "01345678ab":
        pair = synthseis.read_traces([root / "hk_15" / f"50.grn.{ending}" for root in (scratch / "hk", folder)])
        ours, theirs = (trace.data for trace in synthseis.filter_traces(pair, lowpass=2.0, corners=8))
        whole, ours, theirs = misfit(ours, theirs), ours[:200], theirs[:200]
        worst, gain = max(worst, misfit(ours, theirs)), ours @ theirs / (theirs @ theirs)
        print(f"fk {ending}: misfit {misfit(ours, theirs):.4f}, amplitude {gain:.4f}; whole trace {whole:.3f}")
        if ending == "0":
            for key in ("b", "npts", "t1", "t2", "user1", "user2"):
                print(f"   {key}: {pair[0].stats.sac[key]:.2f} against {pair[1].stats.sac[key]:.2f}")
    return worst < 0.05


def check_cps(folder, scratch):
    """CPS's functions were computed at distances rounded to whole km."""
    theirs = {path.name: synthseis.read_traces(path)[0] for path in sorted((folder / "greens").iterdir())}
    distances = sorted({trace.stats.sac.dist for trace in theirs.values()})
    overrides = ["time.dt=1", "time.npts=256", "greens.distances=" + ",".join(map(str, distances))]
    greens = synthseis.greens(scratch / "byron.toml", overrides=overrides)
    synthseis.convert(greens, scratch / "mttime", format="cps", stations=scratch / "byron.toml", **BAND)
    worst = 0.0
    for ending in sorted({name[-3:] for name in theirs}):
        names = [name for name in theirs if name.endswith(ending)]
        pairs = [(synthseis.read_traces(scratch / "mttime" / name)[0].data, theirs[name].data) for name in names]
        misfits, gains = [misfit(a, b) for a, b in pairs], [a @ b / (b @ b) for a, b in pairs]
        worst = max(worst, *misfits)
        print(f"CPS {ending}: misfit up to {max(misfits):.4f}, amplitude {min(gains):.4f} to {max(gains):.4f}")
    return worst < 0.1


def check_byron(folder, scratch):
    """First at the published whole-sample shifts, then at those that `compare` finds."""
    data = synthseis.read_traces(folder / "data")
    synthetics = synthseis.filter_traces(synthseis.dwn(scratch / "byron.toml"), **BAND)
    table = synthseis.compare(synthetics, data, align=3, window=(0, 150), scale=0.01)
    from_origin = synthseis.dwn(scratch / "byron.toml", overrides=["time.dt=1", "time.npts=256"])
    from_origin, worst = synthseis.filter_traces(from_origin, **BAND), 0.0
    for name, reduction, shift in zip(table["receiver"], table["variance_reduction"], table["time_shift"], strict=True):
        first, published = PUBLISHED[name]
        ours, theirs = (
            np.array([side.select(station=name, component=letter)[0].data[start : start + 150] for letter in "ZRT"])
            for side, start in ((from_origin, 0), (data, first))
        )
        alike = 100 * (1 - misfit(ours, 0.01 * theirs) ** 2)
        worst = max(worst, abs(alike - published), abs(reduction - published))
        print(
            f"{name:5} published {published:.2f}, at its shift {alike:.2f}, aligned {reduction:.2f} at {shift:+.2f} s"
        )
    return worst < 5


def main(folder):
    byron = folder / "recorded" / "byron-2019"
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "byron.toml").write_text(BYRON.format(folder=byron))
        return all([check_fk(folder / "fk", scratch), check_cps(byron, scratch), check_byron(byron, scratch)])


if __name__ == "__main__":
    sys.exit(0 if main(Path(sys.argv[1]).resolve()) else 1)
