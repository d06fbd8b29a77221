"""What a file or a stream holds."""

from synthseis.api.kinds import read_inputs
from synthseis.api.trace_sources import Sources
from synthseis.formats.description import Description


def info(inputs: Sources) -> Description:
    """`facts` about the inputs and a `table` of their parts, such as a row a trace. Print it to read both."""
    kind, _, contents = read_inputs(inputs)
    return kind.describe(contents)
