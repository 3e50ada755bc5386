"""Earlier storage and step stress. All tables are simulated."""

import pytest

from oneshot_core import InputError, ReadOptions
from oneshot_core.analysis.exclusions import Exclusion
from oneshot_core.analysis.saved import open_analysis, save_analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.diagnostics.running_totals import could_be_same_units
from oneshot_core.presentation.command import command
from oneshot_core.reading import interpret, load_table

STORED = "Temp (C),Days,Stored before (weeks),Tested,Failed / 60,10,0,30,1 / 60,10,2,30,3 / 80,5,0,30,4 / 80,5,2,30,9"
IN_STORE = {"roles": (("Stored before", "prior_age"),), "stored_at": (("Temp", 25.0),)}
AT_RISK = "Start,End,Temp,At risk,Failed / 0,10,60,50,2 / 10,20,60,48,3 / 20,25,80,45,9 / 25,30,80,36,12"
STEP_FORMS = [
    AT_RISK,
    "Start,End,Temp,Tested,Failed / 0,10,60,50,2 / 10,20,60,50,3 / 20,25,80,50,9 / 25,30,80,50,12",
    "Hours,Temp,Tested,Failed / 10,60,50,2 / 20,60,48,3 / 25,80,45,9 / 30,80,36,12",
    "Hours,Temp,Tested,Cumulative failed / 10,60,50,2 / 20,60,50,5 / 25,80,50,14 / 30,80,50,26",
    "Hours,Temp,Tested,New failures / 10,60,50,2 / 20,60,50,3 / 25,80,50,9 / 30,80,50,12",
    "Start,End,Temp,Count / 0,10,60,2 / 10,20,60,3 / 20,25,80,9 / 25,30,80,12 / 30,*,80,24",
]
CROSSING = "Start,End,Temp,At risk,Failed / 0,10,60,50,2 / 0,10,80,50,9 / 10,20,60,41,1 / 10,20,80,48,8"


def source(text, **fields):
    options = ReadOptions(**fields)
    table = load_table(text.replace(" / ", "\n").encode(), options)
    return Source("test.csv", table, interpret(table, options).require(), options)


def questions(text, **fields):
    return interpret(load_table(text.replace(" / ", "\n").encode()), ReadOptions(**fields)).questions


@pytest.mark.parametrize("header", ["Days,Stored before (weeks)", "Time (h),Prior age (years)", "Duration,Age"])
def test_two_ages_raise_earlier_storage_as_an_answer(header):
    (question,) = questions(STORED.replace("Days,Stored before (weeks)", header))
    assert "prior_age=" in question.flag_hint


def test_the_condition_in_store_is_asked_for():
    assert [question.option for question in questions(STORED, roles=IN_STORE["roles"])] == ["stored_at"]


def test_the_earlier_age_is_converted_to_the_unit_of_the_times():
    assert source(STORED, **IN_STORE).data.histories.earlier_age.tolist() == [0, 14, 0, 14]


def test_an_earlier_age_with_a_unit_needs_one_for_the_times():
    with pytest.raises(InputError, match="the times have no unit"):
        source(STORED.replace("Days", "Time"), **IN_STORE)


def test_a_condition_in_store_needs_an_earlier_age():
    with pytest.raises(InputError, match="needs a column"):
        source(AT_RISK, steps=True, stored_at={"Temp": 25})


def test_devices_are_grouped_and_excluded_by_their_earlier_age():
    text = "Temp,Days,Stored before,Result / 60,9,0,pass / 60,9,5,fail / 60,9,0,pass / 60,9,5,pass"
    found = source(text, **IN_STORE)
    assert found.data.failures.tolist() == [0, 1]
    assert Exclusion.of(found, 3).lines_in(found) == [3]


def test_cohorts_are_not_mixed_across_earlier_ages():
    text = "Temp,Days,Stored before,Tested,Failed / 60,5,0,20,1 / 60,5,9,20,6 / 60,8,9,20,8 / 60,8,0,20,2"
    assert source(text, counts="cumulative", **IN_STORE).data.failures.tolist() == [1, 6, 2, 1]


@pytest.mark.parametrize("text", STEP_FORMS)
def test_every_form_of_steps_gives_the_same_groups(text):
    data = source(text, steps=True).data
    assert data.digest == source(AT_RISK, steps=True).data.digest
    assert data.histories.durations.tolist() == [[0, 0], [10, 0], [20, 0], [20, 5]]


@pytest.mark.parametrize("text", [*STEP_FORMS, CROSSING, STEP_FORMS[3].replace("Cumulative failed", "Failed")])
def test_steps_are_asked_about_without_the_flag(text):
    assert [question.option for question in questions(text)] == ["steps"]


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Temp,Tested,Failed / 10,60,50,2 / 20,80,48,3",
        "Hours,Temp,Tested,Failed / 10,80,50,2 / 20,70,48,3 / 30,60,45,1",
        "Hours,Temp,Tested,Failed / 100,60,50,2 / 100,70,48,3 / 100,80,45,9",
        "Hours,Temp,Tested,Failed / 10,60,50,2 / 20,70,50,1 / 30,80,50,9 / 40,90,50,7",
        "Hours,Temp,Tested,Cum failed / 10,60,20,1 / 20,70,20,3 / 10,80,20,2 / 20,90,20,7",
    ],
)
def test_short_falling_and_doubled_steps_are_asked_about(text):
    assert [question.option for question in questions(text)] == ["steps"]


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Temp,Tested,Failed / 100,60,30,1 / 200,60,30,3 / 10,80,30,0 / 20,80,30,1",
        "Hours,Temp,Tested,Failed / 10,60,30,0 / 20,60,30,1 / 10,80,30,1 / 20,80,30,3 / 30,80,30,5",
        "Hours,Temp,At risk,Failed / 10,60,50,2 / 10,80,50,2 / 20,80,48,9 / 20,60,48,3",
    ],
)
def test_ovens_at_one_stress_each_are_not_asked_about(text):
    assert questions(text) == ()


def test_three_rising_rows_reach_the_question_through_the_one_on_counts():
    text = "Hours,Temp,Tested,Failed / 10,60,20,1 / 20,80,20,4 / 30,100,20,11"
    assert could_be_same_units(source(text).data)
    assert [question.option for question in questions(text, counts="cumulative")] == ["steps"]


def test_lengths_of_steps_are_not_taken_for_times():
    with pytest.raises(InputError, match="time since the test began"):
        source("Hours,Temp,Tested,Failed / 100,60,50,2 / 100,70,48,3 / 100,80,45,9", steps=True)


def test_a_column_that_numbers_the_steps_is_no_stress_and_no_doubt():
    data = source(
        "Step,Hours,Temp,At risk,Failed / 1,5,60,50,2 / 1,9,60,48,5 / 2,20,80,43,20 / 2,30,80,23,9", steps=True
    ).data
    assert data.stress_names == ("Temp",)
    assert data.notes == data.quiet_notes


def test_times_that_may_be_the_steps_lengths_get_a_warning():
    data = source(STEP_FORMS[2].replace("Hours", "Duration (h)"), steps=True).data
    assert ["each step's length" in note for note in data.notes if note not in data.quiet_notes] == [True]


def test_the_answer_may_be_no():
    assert source(STEP_FORMS[3], steps=False).data.device_count() == 100


def test_counts_that_could_be_either_are_asked_about():
    text = STEP_FORMS[3].replace("Cumulative failed", "Failed")
    assert [question.option for question in questions(text, steps=True)] == ["counts"]


def test_cohorts_are_told_apart_by_their_chains():
    assert source(CROSSING, steps=True).data.readouts.cohort.tolist() == [0, 1, 1, 0]


def test_cohorts_are_told_apart_by_a_label():
    text = "Leg,Hours,Temp,Tested,Cum failed / A,10,60,20,1 / B,10,80,20,2 / B,20,60,20,3 / A,20,80,20,7"
    assert source(text, steps=True).data.failures.tolist() == [1, 2, 1, 6]
    assert [question.option for question in questions(text)] == ["steps"]


def test_serial_numbers_are_followed_through_steps():
    rows = [f"U{unit}7,10,60,pass / U{unit}7,20,80,{'fail' if unit < 3 else 'pass'}" for unit in range(1, 7)]
    text = " / ".join(["Serial,Hours,Temp,Result", *rows])
    assert source(text, steps=True).data.histories.earlier_age.tolist() == [0, 10]
    assert [question.option for question in questions(text)] == ["steps"]


def test_an_interval_of_unknown_stress_is_refused():
    with pytest.raises(InputError, match="one stress at each time"):
        source(STEP_FORMS[-1].replace("10,20,60,3 / ", ""), steps=True)


def test_steps_at_one_stress_are_plain_inspections():
    text = AT_RISK.replace(",80,", ",60,")
    assert source(text, steps=True).data.digest == source(text).data.digest


@pytest.mark.parametrize(
    ("text", "fields", "flags"), [(STORED, IN_STORE, "--stored-at Temp=25"), (AT_RISK, {"steps": True}, "--steps")]
)
def test_the_options_are_saved_and_in_the_command(text, fields, flags):
    found = source(text, **fields)
    assert open_analysis(save_analysis(found, Settings()))[0].options == found.options
    assert flags in command(found, Settings())
