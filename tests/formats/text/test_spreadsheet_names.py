"""Names in tables stay text in a spreadsheet, and come back as they were."""

import csv
import io

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy import Trace

from synthseis.experiment import Place
from synthseis.formats.stations.native import parse_sites
from synthseis.formats.text.table import parse_table, table_text
from synthseis.formats.traces.arrays import decode_csv, is_trace_csv, trace_columns

FORMULA_STARTS = tuple("=+-@\t\r")
NAMES = st.lists(st.text("=+-@'\t\r\n \",;.#A1é", max_size=5), min_size=1, max_size=4, unique=True)


def written(columns):
    text = "".join(table_text(columns))
    return text.encode(), list(csv.reader(io.StringIO(text, newline="")))


@settings(max_examples=150)
@given(NAMES)
def test_any_name_stays_text_and_comes_back(names):
    columns = {"receiver": names} | {name: np.full(len(names), -1.5) for name in names}
    content, (header, *rows) = written(columns)
    assert not any(cell.lstrip(" \n").startswith(FORMULA_STARTS) for cell in header + [row[0] for row in rows])
    assert {cell for row in rows for cell in row[1:]} == {"-1.5"}
    assert {key: column.tolist() for key, column in parse_table(content, "in").items()} == {
        key: list(column) for key, column in columns.items()
    }


@settings(max_examples=25)
@given(NAMES)
def test_any_network_heads_a_column_of_samples(networks):
    traces = [Trace(np.array([-1.5, 2.0]), {"network": code, "station": code}) for code in networks]
    content, (header, first, _) = written(trace_columns(traces))
    assert not any(cell.startswith(FORMULA_STARTS) for cell in header)
    assert set(first[1:]) == {"-1.5"}
    assert is_trace_csv(content)
    assert [trace.id for trace in decode_csv(content, "in")] == [trace.id for trace in traces]


def test_numbers_and_plain_names_are_not_marked():
    _, rows = written({"name": ["'a", "b-c", "-1"], "mixed": [-3, np.int32(-4), -1e-9], "whole": np.array([-1, 0, 1])})
    assert rows[1:] == [["'a", "-3", "-1"], ["b-c", "-4", "0"], ["'-1", "-1e-09", "1"]]


def test_a_table_of_ours_serves_as_a_receiver_file():
    names = ["=A1", "-1", "+x", "@y", "'=A1", "'z", "a;b"]
    content, _ = written({"receiver": names, "north": -np.arange(7.0), "east": np.ones(7)})
    assert [site.codes["name"] for site in parse_sites(content.decode(), "in", Place())] == names
