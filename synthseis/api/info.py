"""What a file or a stream holds."""

from synthseis.api.any_input import read_inputs
from synthseis.api.trace_sources import Sources
from synthseis.formats.description import Description


def info(inputs: Sources) -> Description:
    """Say what files or streams hold, as `synthseis info` does.

    Args:
        inputs: An ObsPy stream or trace, a path, or several of these that hold the same kind of thing. A path names
            traces (in a file or a folder), a config, a grid, a source file, a Green's function set, a mode set,
            snapshots or one of our tables. The format is told from the content. "-" or None is stdin.

    Returns:
        `facts` about the whole, as text, and a `table` of columns with a row for each part. Print it to read both.
        For traces a row is a trace, with times in s after the origin, lengths in km, azimuths in degrees and the peak
        in the trace's SI unit.

    Raises:
        InputError: If an input cannot be read, or the inputs hold different kinds of things.

    Example:
        >>> facts = synthseis.info("quake.toml").facts
        >>> facts["model"], facts["magnitude"]
        ('4 flat layers', 'Mw 4.50')
        >>> stream = synthseis.dwn("quake.toml", overrides=["time.dt=0.25", "time.duration=30"])
        >>> table = synthseis.info(stream.select(component="Z")).table
        >>> [round(distance) for distance in table["distance"]]
        [15, 20, 40, 60, 80, 100]
    """
    format, _, contents = read_inputs(inputs)
    return format.function(format.describe)(contents)
