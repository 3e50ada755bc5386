"""What a program may hand to the API, and do with what comes back."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from support import analyse, load, path_of

import oneshot_core as oneshot
from oneshot_core import InputError, OneShotData
from oneshot_core.analysis.source import Source
from oneshot_core.basics import NoEstimateError, Problem
from oneshot_core.inference.bootstrap import resample
from oneshot_core.presentation.exports.report import html_report
from oneshot_core.reading.loading import load_table
from oneshot_core.reading.records import AmbiguousFileError, Question, ReadOptions

TURBINE = path_of("turbine_wheels")


def test_open_files_are_read_and_other_objects_are_refused_in_words():
    with TURBINE.open("rb") as binary, TURBINE.open() as text:
        assert oneshot.read_data(binary).digest == oneshot.read_data(text).digest == load("turbine_wheels").digest
    for source in (binary, 12):
        with pytest.raises(InputError, match="cannot be read"):
            oneshot.read_data(source)


def test_stresses_may_be_a_data_frame_but_need_names():
    frame = pd.DataFrame({"heat": [35, 45], 2: [1, 2]})
    data = OneShotData.from_columns([10, 20], [50, 50], [3, 11], frame)
    assert (data.stress_names, data.stresses.tolist()) == (("heat", "2"), [[35, 1], [45, 2]])
    with pytest.raises(InputError, match="need names"):
        OneShotData.from_columns([10, 20], [50, 50], [3, 11], frame.to_numpy())


def test_errors_survive_pickling():
    question = Question("Which sheet?", "sheet", (("A", ReadOptions(sheet="A")),), "Name it.")
    errors = [
        AmbiguousFileError(question),
        InputError("Bad.", (Problem("x", 2),)),
        NoEstimateError("No.", "edge", ("a",)),
    ]
    for error in errors:
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


def test_one_users_bootstrap_does_not_wait_for_anothers(monkeypatch):
    """Both must be inside the computation at once to pass the barrier."""
    barrier = threading.Barrier(2, timeout=20)
    monkeypatch.setattr("oneshot_core.inference.bootstrap._refits", lambda *arguments: barrier.wait())
    analyses = [analyse("turbine_wheels") for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda analysis: resample(analysis.fit), analyses)) == [0, 1]


def test_the_report_needs_no_package_attribute(monkeypatch):
    monkeypatch.setattr("oneshot_core.presentation.exports.report.__package__", None)
    table, analysis = load_table(TURBINE.read_bytes()), analyse("turbine_wheels", bootstrap_runs=100)
    assert b"Approved by" in html_report(Source("lab.csv", table, analysis.study.data), analysis.settings, analysis)
