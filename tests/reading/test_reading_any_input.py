"""Whatever comes in, what comes out is valid data or an InputError."""

import contextlib
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support import reaches

from oneshot_core.basics import InputError
from oneshot_core.reading import ROLES, ReadOptions, Table, interpret, read_data

FILES = sorted((Path(__file__).parent / "files").iterdir())
TEXTS = [path.read_bytes()[:400] for path in FILES if path.suffix in {".csv", ".txt"}]
WORKBOOKS = [path.read_bytes() for path in FILES if path.suffix not in {".csv", ".txt"}]
PIECES = st.binary(max_size=4) | st.sampled_from([b",", b";", b'"', b"\n", b"\t", b"  ", b"#", b"Total", b"e999"])
NAMES = [
    "time",
    "Hours",
    "n",
    "K",
    "tested",
    "failed",
    "passed",
    "% failed",
    "Result",
    "fired",
    "temp",
    "unit",
    "z",
]
CELLS = [
    "",
    "0",
    "1",
    "2",
    "20",
    "1,000",
    "1.5",
    "-1",
    "1e300",
    "5 h",
    "h",
    "9 °F",
    "50%",
    "pass",
    "F",
    "yes",
]


def seeded(examples):
    return settings(derandomize=True, deadline=None, database=None, max_examples=examples)


@st.composite
def mutated(draw, samples):
    content = bytearray(draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 4))):
        place, piece = draw(st.integers(0, len(content))), draw(PIECES)
        content[place : place + draw(st.sampled_from([len(piece), 0, 9]))] = piece
    return bytes(content)


@st.composite
def tables_with_options(draw):
    names = draw(st.lists(st.sampled_from(NAMES[1:]), min_size=1, max_size=4, unique=True))
    cell = st.sampled_from(CELLS[1:5]) | st.sampled_from(CELLS) | st.text(max_size=4)
    rows = draw(st.lists(st.tuples(st.just("5") | cell, *[cell] * len(names)), max_size=4))
    if draw(st.booleans()):
        # Sound counts, so that what is drawn beside them does not always end in a refusal.
        names, rows = ["units", "duds", *names[1:]], [(time, "20", "2", *rest) for time, _, *rest in rows]
    name = st.sampled_from(["time", *names])
    if draw(st.integers(0, 2)) == 0:
        return Table(("time", *names), tuple(rows), tuple(range(2, len(rows) + 2))), ReadOptions()
    options = ReadOptions(
        decimal=draw(st.sampled_from([None, ".", ","])),
        roles=tuple(draw(st.lists(st.tuples(name, st.sampled_from(list(ROLES))), max_size=2))),
        failed_values=tuple(draw(st.lists(cell, max_size=1))),
        filters=tuple(draw(st.lists(st.tuples(name, cell), max_size=1))),
    )
    return Table(("time", *names), tuple(rows), tuple(range(2, len(rows) + 2))), options


def assert_valid(data):
    assert np.isfinite(np.column_stack([data.time, data.devices, data.failures, data.stresses])).all()
    assert ((data.failures >= 0) & (data.failures <= data.devices)).all()


@reaches(10)
@seeded(400)
@given(st.binary(max_size=200) | st.text(max_size=100).map(str.encode) | mutated(TEXTS))
def test_arbitrary_and_mutated_bytes_give_data_or_an_input_error(reached, content):
    with contextlib.suppress(InputError):
        assert_valid(read_data(content))
        reached()


@reaches(1)
@seeded(20)
@given(mutated(WORKBOOKS))
def test_damaged_workbooks_give_data_or_an_input_error(reached, content):
    with contextlib.suppress(InputError):
        assert_valid(read_data(content))
        reached()


@reaches(5)
@seeded(300)
@given(tables_with_options())
def test_interpreting_any_table_gives_data_or_says_why_not(reached, case):
    reading = interpret(*case)
    assert (reading.data is None) == bool(reading.problems or reading.questions)
    assert all(column.role in ROLES for column in reading.columns)
    assert all(column.reason for column in reading.columns)
    if reading.data is not None:
        assert_valid(reading.data)
        reached()
