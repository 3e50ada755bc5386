"""A factor's level can be named by its number, however that is written."""

import numpy as np
import pytest
from support import quiet_fit

import oneshot_core as oneshot
from oneshot_core import InputError, OneShotData, Reliability


def fit_with_lots(first, second):
    lots = {"Lot": [first] * 3 + [second] * 3}
    return quiet_fit(OneShotData.from_columns([10, 20, 40] * 2, [50] * 6, [9, 20, 35, 2, 8, 19], factors=lots), 0)


def estimate(fit, level):
    return oneshot.interval(fit, Reliability(20, {"Lot": level})).estimate


@pytest.mark.parametrize(
    ("label", "asked"),
    [
        *((label, asked) for label in (1, 1.0, "01") for asked in (1, 1.0, "1", "1.0", np.int64(1), np.float32(1))),
        ("1.50", 1.5),
        ("1.50", "1.5"),
        ("0.1", np.float32(0.1)),
        ("0.3", 0.1 + 0.2),
        (20240101, 20240101.0),
        (1e-7, "0.0000001"),
    ],
)
def test_a_level_is_found_by_its_number(label, asked):
    assert estimate(fit_with_lots("0", label), asked) == pytest.approx(estimate(fit_with_lots("A", "B"), "B"))


def test_the_spelling_decides_between_levels_that_are_one_number():
    assert estimate(fit_with_lots("1.1", "1.10"), "1.10") == pytest.approx(estimate(fit_with_lots("A", "B"), "B"))


def test_a_number_that_could_be_either_of_two_levels_is_refused():
    with pytest.raises(InputError, match="could be the level “001” or “01”"):
        estimate(fit_with_lots("01", "001"), 1)


@pytest.mark.parametrize("asked", [1.0000001, 12345678901234567891, float("nan"), True, "1_0", "1e1"])
def test_another_number_is_no_level(asked):
    with pytest.raises(InputError, match="has no level"):
        estimate(fit_with_lots("1", "12345678901234567890"), asked)
