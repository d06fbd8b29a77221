"""What a file or a stream holds."""

from synthseis.api.any_input import read_inputs
from synthseis.api.trace_sources import Sources
from synthseis.formats.description import Description


def info(inputs: Sources) -> Description:
    """`facts` about the inputs and a `table` of their parts, such as a row a trace. Print it to read both."""
    format, _, contents = read_inputs(inputs)
    return format.function(format.describe)(contents)
