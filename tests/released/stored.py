"""The jobs whose files the release stored. They run in a copy of `inputs/`."""

SMALL = "small.toml"
MAP = ["--set", "dwn={snapshot_times=[4.0, 6.0], snapshot_radius=6.0, snapshot_spacing=1.0}"]
FAR = ["--set", "receiver.north=15"]

# Results, by the name of their file.
RESULTS = {
    "greens.npz": ["greens", SMALL],
    "mode-greens.npz": ["modes", SMALL, "--emit", "greens"],
    "modes.npz": ["modes", SMALL, "--emit", "modes"],
    "map.npz": ["dwn", SMALL, "--emit", "snapshots", *MAP],
    "section.npz": ["fd2d", "section.toml", "--emit", "snapshots", "--set", "fd2d.spreading=line"],
    "traces.npz": ["dwn", SMALL, "--set", "time.origin=2024-03-01T12:30:05.25Z"],
    "traces.tar": ["dwn", SMALL, "--set", "time.origin=2024-03-01T12:30:05.25Z"],
}

# A job for each kind of work that is shared, with the ending of its result. Each has two parts and a checkpoint.
SHARED = {
    "dwn": (["dwn", SMALL], "npz"),
    "borehole": (["dwn", "borehole.toml"], "npz"),
    "cartesian": (["dwn", SMALL, "--set", "dwn.scheme=cartesian", "--set", "source.depth=12"], "npz"),
    "greens": (["greens", SMALL, "--set", "greens.source_depths=2,3"], "npz"),
    "static": (["greens", SMALL, "--frequency", "0"], "csv"),
    "modes": (["modes", SMALL, *FAR], "npz"),
    "dispersion": (["modes", SMALL, "--emit", "dispersion", "--set", "modes.periods=1,2,4"], "csv"),
    "mode-greens": (["modes", SMALL, "--emit", "greens"], "npz"),
    "beams": (["beams", "acoustic.toml"], "npz"),
    "fd2d": (["fd2d", "section.toml", "--set", "receiver.north=2", "--set", "time.npts=8"], "npz"),
}
