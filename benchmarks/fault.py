"""An Izmit-size rupture beside the regional job, and a static map: whole processes on one thread."""

import sys
import tempfile
from pathlib import Path

from timing import HERE, SYNTHSEIS, report, timed

IZMIT = HERE.parent / "configs" / "izmit.toml"
MOST_TIMES, MOST_MEGABYTES = 30, 2000
MAP = (
    "receiver=",
    "receivers={ north = { start = -49.5, stop = 49.5, step = 1 }, east = { start = -79, stop = 119, step = 2 } }",
    "time=",
)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, is_met = Path(name), True
        regional = timed([SYNTHSEIS, "dwn", HERE / "regional.toml", "--threads", 1, "-o", "sac/"], folder, repeats=5)
        report("dwn regional", regional)
        for what, options in (("10,800 even points", ["--set", "source.spacing=0.5"]), ("automatic points", [])):
            ours = timed([SYNTHSEIS, "dwn", IZMIT, *options, "--threads", 1, "-o", "izmit.tar"], folder, repeats=3)
            times = ours.seconds / regional.seconds
            report(f"dwn Izmit, {what}", f"{ours}: {times:.1f} times the regional job")
            is_met &= times <= MOST_TIMES and ours.megabytes < MOST_MEGABYTES
        options = [word for override in MAP for word in ("--set", override)]
        command = [SYNTHSEIS, "greens", IZMIT, "--frequency", 0, *options, "--threads", 1, "-o", "map.csv"]
        report("static Izmit at 10,000 receivers", timed(command, folder))
    if not is_met:
        sys.exit(f"the rupture must take at most {MOST_TIMES} times the regional job, and under {MOST_MEGABYTES} MB")


if __name__ == "__main__":
    main()
