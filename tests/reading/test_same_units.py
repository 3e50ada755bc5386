"""Counts that could be the same units, inspected again. All data are made up."""

import pytest

from oneshot_core import OneShotData, ReadOptions, read_data
from oneshot_core.diagnostics.running_totals import could_be_same_units


def data_of(text, **options):
    return read_data(text.replace(" / ", "\n").encode(), ReadOptions(**options))


@pytest.mark.parametrize(
    "text",
    [
        "Week,n,Failed / 1,60,0 / 2,60,1 / 4,60,15 / 8,60,15",
        "Week,Result,Count / 1,Pass,20 / 2,Pass,20",
        "Week,n,Failed / 8,60,15 / 1,60,0",
        "Week,n,Failed / 1,77,0 / 2,77,0 / 4,76,0",
        "Week,n,Failed / 1,60,2 / 2,58,0 / 4,58,1",
        "Week,n,Failed / 0,200,3 / 2,60,1 / 4,60,5",
        "Temp,Week,n,Failed / 60,1,20,0 / 60,2,20,3 / 90,1,30,4 / 90,2,30,9 / 120,1,10,9",
        "Lot,Week,n,Failed / A,1,60,4 / B,2,45,1 / A,3,60,6 / B,4,45,2 / C,5,9,0",
        "Week,n,Failed / 1,60,4 / 2,45,1 / 3,60,6 / 4,45,2",
        "Lot,Hours,n,Rejects / A,168,60,0 / A,500,60,1 / A,1000,60,0 / B,168,60,0 / B,500,60,0 / B,1000,60,0",
        "Week,n,Failed / 1,40,2 / 2,40,17 / 3,39,23 / 4,39,35",
        "Temp,Week,n,Failed / 90,1,20,4 / 80,2,20,1 / 60,3,20,2",
        "Temp,n,Failed 250h,Failed 500h / 60,20,1,4",
    ],
)
def test_counts_that_one_cohort_could_give_are_in_doubt(text):
    assert could_be_same_units(data_of(text))


@pytest.mark.parametrize(
    "text",
    [
        "Week,n,Failed / 1,60,30 / 2,60,10 / 4,60,45",
        "Week,n,Failed / 1,60,1 / 2,50,3 / 4,70,15",
        "Week,n,Failed / 1,20,0 / 2,30,0",
        "Temp,Week,n,Failed / 60,1,20,0 / 90,2,20,3",
        "Week,n,Failed / 1,20,0 / 1,20,3",
        "Temp,Week,n,Failed / 60,1,20,0 / 60,2,20,3 / 90,1,20,12 / 90,2,20,11",
        "Week,n,Cumulative failures / 1,60,0 / 2,60,1",
        "Week,Result / 1,Pass / 1,Pass / 2,Pass / 2,Fail",
        "Start,End,Count / *,1,1 / 1,*,19 / *,2,3 / 2,*,17",
    ],
)
def test_counts_that_no_cohort_could_give_or_that_the_file_explains_are_not(text):
    assert not could_be_same_units(data_of(text))


@pytest.mark.parametrize("counts", ["separate", "cumulative"])
def test_an_answer_ends_the_doubt(counts):
    assert not could_be_same_units(data_of("Week,n,Failed / 1,60,0 / 2,60,1", counts=counts))


def test_a_programs_rows_are_separate_devices_unless_it_gives_the_last_good_times():
    assert not could_be_same_units(OneShotData.from_columns([1, 2], [60, 60], [0, 1]))
