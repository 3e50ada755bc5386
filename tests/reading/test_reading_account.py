"""Nothing that looks like data is left out unasked, and every reading can be reached. All data are simulated."""

import csv
import io
from dataclasses import replace

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import reaches, run_json

from oneshot_core import InputError, ReadOptions
from oneshot_core.analysis.saved import open_analysis, save_analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.cli import main
from oneshot_core.reading import interpret, load_table

THRESHOLD = ReadOptions(threshold=True)


def reading(text, options=None, **fields):
    options = replace(options or ReadOptions(), **fields)
    return interpret(load_table(text.replace(" / ", "\n").encode(), options), options)


def after(text, *labels, options=None):
    """The reading after giving, in turn, the one answer that has each of these words."""
    for words in labels:
        asked = reading(text, options).questions
        (options,) = (answer for question in asked for label, answer in question.answers if words in label)
    return reading(text, options)


# Labels that are also words of headers, totals, comments or results.
WORDS = "A|B7|New|Aged|Aged at 71 C|Time|Hours|Stored|Total|All|Max|Mean|Sum:|#A1|# old|// x|Note:|Tested|Lot 3|Week 4|"
LABELS = st.sampled_from(WORDS.split("|"))
CLUTTER = st.sampled_from(
    [["Ageing study"], ["Operator:", "Kim"], ["# checked"], [], ["-----"], ["Page 2"], ["Lot", 12]]
)
# Each kind's header, its rows after their label, and its options. Every row holds 20 devices, or one shot.
KINDS = [
    (["Series", "Hours", "Tested", "Failed"], st.tuples(st.integers(1, 900), st.just(20), st.integers(0, 20)), 20, {}),
    (["Series", "Age", "Result"], st.tuples(st.integers(1, 9), st.sampled_from(["Pass", "Fail"])), 1, {}),
    (
        ["Condition", "Current (A)", "Result"],
        st.tuples(st.sampled_from(["1.40", "1.5", "1.60"]), st.sampled_from(["Fire", "No fire"])),
        1,
        {"threshold": True},
    ),
]


@st.composite
def sheets(draw):
    """A table whose rows lie anywhere among clutter, even above its header; its devices; and its options."""
    header, cells, size, fields = draw(st.sampled_from(KINDS))
    labels = draw(st.lists(LABELS, min_size=1, max_size=3))
    rows = [[draw(st.sampled_from(labels)), *each] for each in draw(st.lists(cells, min_size=3, max_size=12))]
    lines = list(rows)
    lines.insert(draw(st.sampled_from([0, 0, 0, 1, 2])), header)
    for extra in draw(st.lists(CLUTTER | st.just(header), max_size=3)):
        lines.insert(draw(st.integers(0, len(lines))), extra)
    text = io.StringIO()
    csv.writer(text, delimiter=draw(st.sampled_from(",;\t"))).writerows(lines)
    return text.getvalue(), len(rows), size, ReadOptions(counts="separate", **fields)


@reaches(300)
@settings(derandomize=True, deadline=None, database=None, max_examples=1500)
@given(sheets())
@example(sheet=("Kind,Amps,Result / Aged,1,Fire / Title" + " / A,2,Fire" * 9, 10, 1, ReadOptions(threshold=True)))
@example(sheet=("Series,Hours,Tested,Failed / A,1,20,0 / Sum:,1,20,0 / A,1,20,0", 3, 20, ReadOptions()))
def test_no_row_with_the_tables_shape_is_left_out_unasked(reached, sheet):
    text, rows, size, options = sheet
    try:
        found = reading(text, options)
    except InputError:
        return
    if found.data is not None:
        assert found.data.device_count() == rows * size
        assert found.account.startswith(f"Rows read: {rows}; left out: 0.")
        reached()


@pytest.mark.parametrize(
    "text",
    [
        "Lot,Hours,n,Failed / A,5,20,2 / B,5,20,3 / Total,10,20,4",
        "Lot,Hours,n,Failed / A,5,20,2 / B,5,20,3 / Max,10,20,4",
        "Hours,n,Failed / 5,20,2 / 5,20,3 / # 10,20,4",
        "10,20,4 / Hours,n,Failed / 5,20,2 / 5,20,3",
    ],
)
def test_a_line_like_the_data_is_kept_or_left_out_as_the_user_says(text):
    kept, left = after(text, "It is data"), after(text, "Leave it out")
    assert (kept.data.failures.sum(), kept.account) == (9, "Rows read: 3; left out: 0.")
    assert (left.data.failures.sum(), left.account) == (5, "Rows read: 2; left out: 1.")


def test_a_last_row_without_its_time_is_a_total_only_if_it_adds_up():
    assert reading("Hours,n,Failed / 5,20,2 / 9,20,3 / ,40,5").require().failures.sum() == 5
    assert "line 4" in reading("Hours,n,Failed / 5,20,2 / 9,20,3 / ,20,7").questions[0].text


def test_the_account_counts_filtered_and_skipped_rows_apart_from_titles():
    text = "Study / Lot,Hours,n,Failed / A,5,20,2 / A,9,20,oops / B,5,20,3 / A,12,20,4"
    found = reading(text, filters=(("Lot", "A"),), skip_lines=(4,))
    assert found.account == "Rows read: 2; left out: 2. Titles, totals and comments: 1."
    assert "Left out on request: line 4." in set(found.data.notes) - set(found.data.quiet_notes)


def test_a_second_header_is_left_out_only_with_its_rows():
    text = "Hours,n,Failed / 5,20,2 / Days,n,Failed / 9,20,3"
    assert reading(text, skip_lines=(3, 4)).require().time.tolist() == [5]
    with pytest.raises(InputError, match="header of a second table"):
        reading(text, skip_lines=(3,)).require()


def test_a_line_that_the_table_lacks_cannot_be_left_out():
    with pytest.raises(InputError, match="no row on line 9"):
        reading("Hours,n,Failed / 5,20,2", skip_lines=(9,)).require()


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Low order", "1 1 3 4"),
        ("Out of tolerance", "0 1 0 2"),
        ("Delay OOT", "0 1 0 1"),
        ("Hangfires", "1 1 1 1"),
        ("Notes", "0 2 0 1"),
        ("Removed", "0 3 0 0"),
        ("Resistance", "1.91 2.04 1.98 2.11"),
        ("", "3 8 1 9"),
    ],
)
def test_a_column_of_numbers_is_not_left_out_unasked(name, cells):
    rows = zip(["Age,n,Failed", "5,20,2", "9,22,4", "12,20,3", "15,25,9"], [name, *cells.split()], strict=True)
    text = " / ".join(map(",".join, rows))
    assert reading(text).data is None
    assert after(text, "Ignore it").require().failures.sum() == 18


def test_every_way_to_fail_is_offered_in_one_answer():
    text = (
        "Age,Tested,No-fire,Low output,Delay OOT / 5,60,1,0,0 / 10,60,0,0,1 / 15,60,0,1,0 / 20,60,1,3,1 / 25,60,0,8,1"
    )
    data = after(text, "Add").require()
    assert (data.failures.tolist(), data.stress_names) == ([1, 1, 1, 5, 9], ())


def test_a_second_column_of_results_is_asked_about():
    text = "Age,Result,Seal / 5,Pass,Pass / 5,Pass,Fail / 5,Fail,Pass"
    assert [after(text, words).require().failures.sum() for words in ("Add", "Ignore")] == [2, 1]


def test_levels_in_words_can_be_given_values():
    text = "Hours,Temp,n,Failed / 5,hot,20,7 / 5,cold,20,1"
    refused = after(text, "a value")
    assert refused.columns[1].refused == ("hot", "cold")
    values = (("temp", "hot", "85 °C"), ("Temp", "cold", "40 °C"))
    assert reading(text, stands_for=values).require().stresses.tolist() == [[85], [40]]


def test_a_value_can_be_given_in_a_column_that_the_reader_added():
    text = "Hours,n,Failed / 60 °C / 250,20,1 / Ambient / 250,20,2"
    (column,) = (column for column in reading(text).columns if column.refused)
    data = reading(text, stands_for=((column.name, "Ambient", "23 °C"),)).require()
    assert data.stresses.tolist() == [[60], [23]]


def test_any_table_can_be_turned():
    options = ReadOptions(sideways=True, roles=(("a", "time"), ("b", "devices"), ("c", "failures")))
    assert reading("a,5,9 / b,20,30 / c,1,4", options).require().devices.tolist() == [20, 30]


LEVELS, FIRES = [50, 55, 50, 45, 50, 55, 60, 55], [0, 1, 1, 0, 0, 0, 1, 1]
NUMBERS = ",".join(map(str, range(1, 9)))


def staircase(yes, no):
    marks = ((yes if fired else no) for fired in FIRES)
    shots = list(zip(LEVELS, marks, strict=True))
    rows = (",".join([str(level), *(mark * (own == level) for own, mark in shots)]) for level in (65, 60, 55, 50, 45))
    return " / ".join([f"Mass (g),{NUMBERS}", *rows])


@pytest.mark.parametrize(
    ("text", "fired"),
    [
        (staircase("X", "O"), "X"),
        (staircase("x", "o"), "x"),
        (staircase("+", "-"), "+"),
        (staircase("1", "0"), "1"),
        (f"Drop test / X = fire; O = no fire / {staircase('X', 'O')}", None),
        (f"Shot,{NUMBERS} / Height (cm),{str(LEVELS)[1:-1]} / Fired,{str(FIRES)[1:-1]}", None),
        (f"Height (cm),{str(LEVELS)[1:-1]} / Result,{','.join(['No-go', 'Go'][k] for k in FIRES)}", None),
    ],
)
def test_shots_that_run_across_the_sheet(text, fired):
    data = reading(text, THRESHOLD, fired_values=(fired,) if fired else ()).require()
    assert (data.time.tolist(), data.failures.tolist(), data.stress_names) == (LEVELS, FIRES, ())


@pytest.mark.parametrize("labels", [("New", "Aged"), ("Baseline", "Aged at 71 C")])
def test_shots_under_two_conditions_are_all_read(labels):
    shots = [
        f"{label},{level / 100},{'Fire' if k else 'No fire'}"
        for label in labels
        for level, k in zip(LEVELS, FIRES, strict=True)
    ]
    data = reading(" / ".join(["Condition,Current (A),Result", *shots]), THRESHOLD).require()
    assert (len(data), [column.name for column in data.pooled_columns]) == (16, ["Condition"])


def test_a_coded_result_with_a_count_is_read_as_so_many_shots():
    text = "X,Y,COUNT / 1.8,0,1 / 1.9,0,7 / 1.9,1,1 / 2,0,13 / 2,1,7 / 2.1,1,3"
    data = after(text, "“Y” is each device's result", "“1” means fired", options=THRESHOLD).require()
    assert (data.device_count(), data.failures.sum()) == (32, 11)


def test_a_result_under_a_name_for_notes_is_offered():
    text = "Stress [MPa],Cycles,Comment / 410,5000000,Runout / 422,2624000,Fracture / 434,637000,Fracture"
    text += " / 398,5000000,Runout"
    assert after(text, "“Comment”", "“Fracture”", options=THRESHOLD).require().failures.tolist() == [0, 1, 1, 0]


EXACT = "Hours,Result / 2000,Pass / 2000,Pass / 500,Pass / 500,Pass / 480.7,Fail / 1580.7,Fail / 241,Fail"


@pytest.mark.parametrize("text", [EXACT, "Hours,Tested,Failed / 241,1,1 / 480,1,1 / 1580,2,2 / 2000,30,0"])
def test_failures_at_times_of_their_own_are_asked_about_and_refused_as_exact(text):
    assert after(text, "inspections").data is not None
    with pytest.raises(InputError, match="cannot analyse exact failure times"):
        after(text, "exact").require()


@pytest.mark.parametrize("words", [("No fire", "Fire"), ("Pass", "Fail")])
def test_shots_with_ages_are_not_taken_for_a_life_test(words):
    rows = (f"{age},{level},{words[k]}" for age in (0, 10) for level, k in zip(LEVELS, FIRES, strict=True))
    data = after(" / ".join(["Age (years),Drop height (cm),Result", *rows]), "aged under").require()
    assert data.stress_names == ("Drop height (cm)",)


def test_an_ignored_flag_of_censoring_makes_no_lots():
    text = "Start,Stop,Censored / 0,50,False / 0,50,False / 50,,True / 50,,True"
    assert reading(text, roles=(("Censored", "ignore"),)).require().pooled_columns == ()


def test_steps_need_a_stress():
    text = "Start,End,Step,At risk,Failed / 0,100,1,50,3 / 100,200,2,47,9"
    assert after(text, "“Step” is", options=ReadOptions(steps=True)).require().stress_names == ("Step",)


@pytest.mark.parametrize("ovens", [(100, 100, 80, 60), (60, 90, 60, 90)])
@pytest.mark.parametrize("name", ["Failed", "Cumulative failed"])
def test_steps_that_fall_are_asked_about(ovens, name):
    rows = (
        f"{hours},{oven},50,{total}" for hours, oven, total in zip((10, 20, 40, 80), ovens, (4, 9, 12, 13), strict=True)
    )
    assert [question.option for question in reading(" / ".join([f"Hours,Temp,n,{name}", *rows])).questions] == ["steps"]


@pytest.mark.parametrize("more", ["", ",Withdrawn"])
def test_a_unit_lost_from_running_totals_was_withdrawn_once(more):
    rows = ["168,40,2,1", "336,39,7,0", "500,39,13,0"]
    text = " / ".join([f"Hours,n,Failed{more}", *(row if more else row[:-2] for row in rows)])
    data = reading(text, counts="cumulative").require()
    assert (data.devices.tolist(), data.failures.tolist(), data.device_count()) == ([40, 37, 32], [2, 5, 6], 40)


def test_units_at_risk_are_not_taken_for_a_starting_size_that_lost_units():
    text = "Hours,n,Failed / 100,50,2 / 200,48,3 / 400,44,9"
    assert reading(text, counts="new").require().devices.tolist() == [50, 48, 44]
    with pytest.raises(InputError, match=r"Line 3.*not the starting size"):
        reading(text, counts="cumulative").require()


@pytest.mark.parametrize("word", ["-censored", " cens"])
def test_l_and_r_censored_rows(word):
    data = reading(f"Start,End,Status,Count / 48,48,L{word},6 / 48,150,interval,2 / 150,150,R{word},28").require()
    assert (data.devices.tolist(), data.failures.tolist()) == ([36, 30], [6, 2])


def test_the_answers_reach_the_report_and_the_saved_analysis(tmp_path, capsys):
    path, report, saved = tmp_path / "lab.csv", tmp_path / "a.html", tmp_path / "a.json"
    path.write_text("Hours,Oven,n,Failed\n5,RT,20,1\n9,RT,21,4\n5,60C,20,6\n9,60C,22,15\n# 12,60C,20,3\n")
    command = ["fit", str(path), "--stands-for", "Oven=RT=23 °C", "--counts", "separate"]
    assert main(command) == 2
    assert "--skip-line 6" in capsys.readouterr().err
    assert run_json(capsys, *command, "--skip-line", 6, "--report", report, "--save", saved)["devices"] == 83
    assert "Rows read: 4; left out: 1." in report.read_text()
    assert run_json(capsys, "fit", saved)["devices"] == 83


@pytest.mark.parametrize(
    ("text", "stored", "meant"),
    [
        ("Made,Test date,n,Failed / 14.03.10,25.09.21,40,1", {}, {"date_order": "day-first"}),
        ("Age,Result / 3,A / 3,B / 3,C", {"failed_values": ("A",)}, {"stands_for": (("Result", "C", "B"),)}),
        (EXACT, {}, {"counts": "separate"}),
        ("Age,n,Dead,Immobile / 2,20,1,0 / 5,20,2,1", {}, {"roles": (("Immobile", "ignore"),)}),
    ],
)
def test_an_analysis_that_was_saved_without_a_question_opens_without_one(text, stored, meant):
    data = reading(text, **stored, **meant).require()
    source = Source("lab.csv", load_table(text.replace(" / ", "\n").encode()), data, ReadOptions(**stored))
    assert source.reading.data is None
    assert open_analysis(save_analysis(source, Settings()))[0].reading.require().digest == data.digest
