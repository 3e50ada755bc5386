"""Threshold sheets. All are simulated."""

import re

import pytest

from oneshot_core import InputError, ReadOptions, read_data
from oneshot_core.analysis.saved import open_analysis, save_analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.reading import interpret, load_table
from oneshot_core.table.axis import LOG_STIMULUS, STIMULUS

LEVELS, FIRES = [1.0, 1.2, 1.4, 1.2, 1.4, 1.2, 1.0, 1.2], [0, 0, 1, 0, 1, 1, 0, 1]
THRESHOLD = ReadOptions(threshold=True)


def sheet(header="Fired", no="0", yes="1", title="", stimulus="Current (A)"):
    rows = (
        f"{k},{level},{yes if fired else no}" for k, (level, fired) in enumerate(zip(LEVELS, FIRES, strict=True), 1)
    )
    return "\n".join([f"{title}Shot,{stimulus},{header}", *rows])


def reading(text, options=THRESHOLD):
    return interpret(load_table(text.replace(" / ", "\n").encode(), options), options)


def answer(text, label, options=THRESHOLD):
    (found,) = (each for q in reading(text, options).questions for name, each in q.answers if label in name)
    return found


@pytest.mark.parametrize(
    "form",
    [
        ("Fired", "0", "1"),
        ("Fired?", "N", "Y"),
        ("Misfire", "1", "0"),
        ("Failed", "yes", "no"),
        ("No fire", "1", "0"),
        ("Result", "No fire", "Fire"),
        ("Result", "NO-GO", "GO"),
        ("Result", "dud", "fired"),
        ("Result", "Fail", "Fire"),
        ("Result", "NF", "F"),
        ("Fire/No fire", "no fire", "fire"),
        ("Result (X = fire)", "O", "X"),
        ("Result (0 = go)", "1", "0"),
        ("Result", "O", "X", "X = fire; O = no fire\n"),
        ("Go,No-go", ",X", "X,"),
        ("Go,No-go", "0,1", "1,0"),
    ],
)
def test_results_that_say_which_way_round_they_are(form):
    assert reading(sheet(*form)).require().failures.tolist() == FIRES


@pytest.mark.parametrize(
    "form",
    [
        ("Result", "0", "1"),
        ("Result", "O", "X"),
        ("Result", "pass", "fail"),
        ("Result", "fail", "pass"),
        ("Pass/Fail", "0", "1"),
        ("Go/No-go", "0", "1"),
        ("Fire/No fire", "1", "0"),
        ("Fired", "O", "X"),
    ],
)
def test_results_that_do_not_are_asked_about(form):
    options = answer(sheet(*form), f"“{form[2]}” means fired")
    assert reading(sheet(*form), options).require().failures.tolist() == FIRES


@pytest.mark.parametrize("name", ["Current (A)", "Height", "Drop height (cm)", "Level", "x", "Fire current", "Zap"])
def test_the_stimulus_is_found_and_the_shot_number_is_no_stress(name):
    data = reading(sheet(stimulus=name)).require()
    assert (data.time.tolist(), data.time_name, data.stress_names, data.axis) == (LEVELS, name, (), STIMULUS)


def test_shots_are_put_in_firing_order():
    header, *rows = sheet().splitlines()
    assert reading("\n".join([header, *sorted(rows, key=lambda row: row[2:])])).require().time.tolist() == LEVELS


def test_numbers_may_start_afresh_in_each_lot():
    data = reading("Lot,Shot,Volts,Go / B,2,5,1 / B,1,4,0 / B,3,3,0 / A,1,6,1 / A,2,2,0 / A,3,7,1").require()
    assert data.time.tolist() == [4, 5, 3, 6, 2, 7]
    assert [column.name for column in data.pooled_columns] == ["Lot"]


def test_an_age_is_a_stress():
    data = reading("Age (years),Current,Fired / 0,1,0 / 0,2,1 / 0,1.5,1 / 10,2,0 / 10,3,1 / 10,2.5,1").require()
    assert (data.time_name, data.stress_names) == ("Current", ("Age (years)",))


@pytest.mark.parametrize(
    "text",
    [
        "Height,Tested,Fired / 10,5,1 / 20,8,4 / 30,4,4",
        "Height,Shots,No. fired / 10,5,1 / 20,8,4 / 30,4,4",
        "Height,n,Misfires / 10,5,4 / 20,8,4 / 30,4,0",
        "Height,Fires,No fires / 10,1,4 / 20,4,4 / 30,4,0",
        "Height,Fired/Tested / 10,1/5 / 20,4/8 / 30,4/4",
        "Height,Tested,% fired / 10,5,20 / 20,8,50 / 30,4,100",
    ],
)
def test_counts_at_each_level(text):
    data = reading(text).require()
    assert (data.devices.tolist(), data.failures.tolist()) == ([5, 8, 4], [1, 4, 4])


def test_a_count_of_neither_fires_nor_failures_is_asked_about():
    text = "dose,rep,total,dead / 2,1,20,1 / 2,2,20,2 / 8,1,20,11 / 8,2,20,12"
    assert reading(text, answer(text, "“dead” is the shots that fired")).require().failures.tolist() == [1, 2, 11, 12]


def test_a_stimulus_with_no_time_is_a_question():
    (question,) = reading(sheet(), ReadOptions()).questions
    assert [label for label, _ in question.answers] == [
        "It is a threshold test",
        "“Current (A)” is the time of inspection",
    ]
    assert "oneshot threshold" in question.flag_hint
    assert "oneshot" not in question.text


def test_a_stimulus_named_as_the_time_stays_a_life_test():
    data = read_data(b"dose,total,dead\n2,20,1\n8,20,11", ReadOptions(roles=(("dose", "time"),)))
    assert not data.axis.is_stimulus


def test_a_threshold_sheet_with_ages_is_not_taken_for_a_life_test_in_silence():
    text = "Age (years),Current (A),Fired / 0,1,0 / 0,2,1 / 0,1.5,1 / 10,2,0 / 10,3,1 / 10,2.5,1"
    assert reading(text, answer(text, "threshold", ReadOptions())).require().axis is STIMULUS
    assert reading(text, answer(text, "aged under", ReadOptions())).require().stress_names == ("Current (A)",)


def test_the_role_implies_the_test_and_the_scale_picks_the_axis():
    assert reading(sheet(), ReadOptions(roles=(("Current", "stimulus"),), scale="log")).require().axis is LOG_STIMULUS


def test_a_third_code_is_refused_by_line():
    with pytest.raises(InputError, match=r"Line 10.*“Q” is not a known result"):
        reading(sheet("Result", "O", "X") + "\n9,1.0,Q", ReadOptions(threshold=True, fired_values=("X",))).require()


def test_results_that_fall_with_the_stimulus_get_a_warning():
    assert "Check which result" in reading(sheet("Fired", "1", "0")).require().notes[0]


@pytest.mark.parametrize("text", [sheet(), sheet("Result"), sheet() + "\n9,,1\n10,2,", "Shot,Fired / 1,0 / 2,1 / 3,1"])
def test_no_word_of_a_life_test_shows(text):
    found = reading(text)
    said = [*found.facts, *map(str, found.problems), *(column.reason for column in found.columns)]
    said += [f"{question.text} {question.flag_hint}" for question in (*found.questions, *found.offers)]
    assert not re.findall(r"\b(?:time|life|fail\w*)\b", " ".join(said))


def test_a_saved_analysis_keeps_the_options():
    options = ReadOptions(threshold=True, scale="log", fired_values=("X",))
    table = load_table(sheet("Result", "O", "X").encode())
    source = Source("shots.csv", table, interpret(table, options).require(), options)
    assert open_analysis(save_analysis(source, Settings()))[0].options == options


MARKS = "Volts,Fired,No fire / 5,X, / 4,,X / 5,fired, / 3,,dud / 6,{},"


def test_a_mark_under_either_result_is_a_shot():
    assert reading(MARKS.format("1")).require().failures.tolist() == [1, 0, 1, 0, 1]


@pytest.mark.parametrize("cell", ["dud", "no fire", "0", "2", "?"])
def test_what_is_no_mark_of_a_fire_is_not_counted_as_one(cell):
    with pytest.raises(InputError, match=r"Line 6.*is not a mark"):
        reading(MARKS.format(cell)).require()


def test_a_count_out_of_another_number_than_was_tested_is_asked_about():
    options = ReadOptions(threshold=True, roles=(("Tested", "devices"),))
    with pytest.raises(InputError, match="“Tested” from “Fired” would be left out"):
        reading("Volts,Tested,Fired / 10,5,1/5 / 12,5,4/6", options).require()
