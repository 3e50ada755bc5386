"""The sequences that a program passes to `from_columns`. All data are made up."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from oneshot_core import InputError, OneShotData

DURATIONS = pd.Series(pd.to_timedelta([10, 20], unit="D"))
COLUMNS = {"time": [10, 20], "devices": [50, 50], "failures": [3, 11]}


@pytest.mark.parametrize(
    "time",
    [
        DURATIONS,
        DURATIONS.to_numpy(),
        DURATIONS.astype("category"),
        list(DURATIONS.to_numpy()),
        [timedelta(10), timedelta(20)],
        pd.Series(pd.to_datetime(["2020-01-01", "2021-01-01"])),
        pd.Series(pd.to_datetime(["2020-01-01", "2021-01-01"], utc=True)),
    ],
)
def test_durations_and_dates_are_refused_with_the_remedy(time):
    with pytest.raises(InputError, match=r"“time” holds durations or dates.*Timedelta\(hours=1\)"):
        OneShotData.from_columns(**COLUMNS | {"time": time})


def test_the_remedy_for_durations_works():
    data = OneShotData.from_columns(**COLUMNS | {"time": DURATIONS / pd.Timedelta(hours=1)}, time_unit="h")
    assert data.time.tolist() == [240, 480]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("time", "Line 2.*missing"),
        ("devices", "Line 2.*missing"),
        ("failures", "Line 2.*missing"),
        ("stresses", "Line 2.*missing"),
        ("factors", "missing label"),
        ("lines", "missing value"),
        ("last_good", "Line 2.*last_good"),
    ],
)
def test_a_masked_entry_is_a_missing_value(name, said):
    masked = np.ma.array(COLUMNS.get(name, [0, 0]), mask=[False, True])
    with pytest.raises(InputError, match=said):
        OneShotData.from_columns(**COLUMNS | {name: {"x": masked} if name in {"stresses", "factors"} else masked})


def test_a_mask_that_hides_nothing_is_harmless():
    assert OneShotData.from_columns(**COLUMNS | {"failures": np.ma.array([3, 11])}).failures.tolist() == [3, 11]
