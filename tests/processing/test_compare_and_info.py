import csv
import json
from pathlib import Path

import numpy as np
import pytest

from synthseis.api.compare import compare
from synthseis.api.filter import filter_traces
from synthseis.errors import InputError
from synthseis.formats.traces.output import write_traces
from tests.processing.samples import make_stream, make_trace


@pytest.mark.parametrize("size", [1, 1e-200, 1e200])
def test_misfit_and_peak_error_by_hand(size):
    reference = [make_trace([3 * size, 0]), make_trace([0, -4 * size], channel="BXN")]
    traces = [make_trace([0, -5 * size], channel="BXN"), make_trace([3 * size, 0])]
    table = compare(traces, reference)
    assert (table["misfit"], table["peak_error"]) == (pytest.approx([1 / 5]), pytest.approx([1 / 4]))
    assert compare(traces, reference, each_trace=True)["misfit"] == pytest.approx([0, 1 / 4])


def test_a_reference_of_zeros():
    assert [compare(make_trace([value]), make_trace([0]))["misfit"][0] for value in (0, 1)] == [0, np.inf]


def test_pressure_does_not_hide_motion():
    pressure = make_trace([1e6], channel="BDP", kuser0="Pa")
    assert list(compare([make_trace([2e-6]), pressure], [make_trace([1e-6]), pressure])["misfit"]) == [1, 0]


def test_recordings_pair_with_synthetics_by_station_and_component():
    recorded = make_trace([1, 2], channel="BHZ")
    recorded.stats.network = "BK"
    assert compare(make_trace([2, 4]), recorded)["misfit"] == pytest.approx([1])


@pytest.mark.parametrize(
    ("traces", "message"),
    [
        ([make_trace([1, 2], "B")], "no trace in common"),
        ([make_trace([1, 2]), make_trace([1, 2], "B")], r"reference lacks SY\.B"),
        ([make_trace([1, 2])] * 2, "2 traces called"),
        ([make_trace([1, 2], delta=0.0501)], "sampling interval"),
        ([make_trace([1, 2], start=0.001)], "start"),
        ([make_trace([1, 2], start=86400.0)], "start"),
        ([make_trace([1, 2, 3])], "length"),
        ([make_trace([1, 2], kuser0="m/s")], "unit"),
        ([make_trace([1, 2], kuser0="", idep=7)], "velocity"),
    ],
)
def test_mismatches_never_pass(traces, message):
    with pytest.raises(InputError, match=message):
        compare(traces, make_trace([1, 2]))


def test_common_lines_up_the_samples():
    part = filter_traces(make_stream()[3:], cut=(5, 15))
    for pair in ((part, make_stream()), (make_stream(), part)):
        table = compare(*pair, common=True)
        assert (list(table["receiver"]), list(table["misfit"])) == (["R2", "R3"], [0, 0])


@pytest.mark.parametrize("output", ["out/", "x.mseed", "x.csv", "x.npz"])
def test_every_format_compares_equal_to_the_pipe(synthseis, output):
    write_traces(make_stream(slowness=1 / 7), "x.tar")
    assert synthseis("convert", "x.tar", "-o", output) == (0, b"", "")
    assert synthseis("compare", output, "--tolerance", 1e-10, stdin=Path("x.tar").read_bytes()).status == 0


def test_exit_status(synthseis, refused):
    write_traces(stream := make_stream(), "b.npz")
    for trace in stream[3:6]:
        trace.data *= 1.02
    write_traces(stream, "a.npz")
    assert synthseis("compare", "a.npz", "b.npz").status == 0
    assert synthseis("compare", "a.npz", "b.npz", "--tolerance", 0.03).status == 0
    assert synthseis("compare", "a.npz", "b.npz", "--peak-tolerance", 0.01).status == 1
    status, out, err = synthseis("compare", "a.npz", "b.npz", "--tolerance", 0.01)
    assert (status, out.decode().splitlines()[2]) == (1, "R2,Z N E,0.02,0.02")
    assert "R2" in err
    assert "tolerance" in refused("compare", "a.npz", "b.npz", "--tolerance", "nan")
    assert "only once" in refused("compare", "-", "-")


def test_info(synthseis):
    write_traces([make_trace([1, -3, 2], "001", start=2.0)], "x.tar")
    assert "2020-02-29T23:59:30.250000Z" in synthseis("info", "x.tar").out.decode()
    (row,) = csv.DictReader(synthseis("info", "x.tar", "--format", "csv").out.decode().splitlines())
    keys = ("station", "dt", "start", "end", "distance", "peak", "unit", "peak_time")
    assert [row[key] for key in keys] == ["001", "0.05", "2", "2.1", "50", "-3", "m", "2.05"]
    assert json.loads(synthseis("info", "x.tar", "--format", "json").out)["table"]["peak"] == [-3]


def test_info_tells_a_table_from_traces(synthseis, refused):
    write_traces(make_stream(), "x.csv")
    table = b"receiver,misfit\nA,0.5\nB,\n"
    assert b"9 at 3 receivers" in synthseis("info", "x.csv").out
    assert b"2 rows, 2 columns" in synthseis("info", stdin=table).out
    assert "one kind at a time" in refused("info", "x.csv", "-", stdin=table)
