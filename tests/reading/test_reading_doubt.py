"""Columns that could be more than one thing: what the values settle, and what is asked. All data are made up."""

import re
from pathlib import Path

import pytest

from oneshot_core import InputError, ReadOptions
from oneshot_core.analysis.saved import open_analysis, save_analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import without_flags
from oneshot_core.diagnostics.running_totals import could_be_same_units
from oneshot_core.reading import interpret, load_table

DOUBTFUL = Path(__file__).parent / "doubtful"


def content(table):
    """A file's name, or a table with " / " between its rows."""
    return table.replace(" / ", "\n").encode() if " / " in table else (DOUBTFUL / f"{table}.csv").read_bytes()


def reading(table, options=None, **fields):
    options = options or ReadOptions(**fields)
    return interpret(load_table(content(table), options), options)


def answered(table, *flags, **fields):
    """The data after giving, in turn, the one answer whose flags hold each of these texts."""
    options = ReadOptions(**fields)
    for text in flags:
        so_far = reading(table, options)
        (options,) = (
            answer
            for question in (*so_far.questions, *so_far.offers)
            for (_, answer), hint in zip(question.answers, question.flag_hint.splitlines()[1:], strict=True)
            if text in hint
        )
    return reading(table, options).require()


def totals(data):
    return data.device_count(), data.failures.sum()


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("left_row_equal_ends", (80, 46)),
        ("t1,t2,type,n / 30,,left censored,12 / 30,60,interval censored,17 / 60,,right censored,34", (63, 29)),
        ("from,to,Kind,freq / 30,30,L,12 / 30,60,I,17 / 60,60,R,34", (63, 29)),
        ("open_end_minus_one", (40, 16)),
        ("von;bis;Anzahl / -999;100;2 / 100;250;5 / 250;-999;24", (31, 7)),
        ("fraction_named_mortality", (84, 36)),
        ("Days,Mortality cause,n,Mortality / 1,heat,10,0.1 / 2,heat,10,0.5", (20, 6)),
        ("reject_pairs_by_read_point", (500, 8)),
        ("Week,Failures / 1,3 / 2,1 / 3,4 / Survivors,12", (20, 8)),
        ("Week,Cumulative failures / 1,1 / 2,3 / Not failed,12 / Total,", (15, 3)),
        ("Temp,Week,Dead / 60,1,3 / 80,1,5 / 60,2,1 / 80,2,4 / 60,>2,12 / 80,>2,3", (28, 13)),
        ("Week,Failed 60C,Failed 80C / 1,3,5 / 2,1,4 / Still working,12,3", (28, 13)),
        ("Hours,Tested,Failures to date / 1,20,1 / 2,30,3", (50, 4)),
    ],
)
def test_what_the_values_settle_is_read_without_a_question(table, expected):
    assert totals(answered(table)) == expected


def test_a_left_censored_row_ends_at_its_one_age():
    assert answered("left_row_equal_ends").last_good.tolist() == [0, 30, 60, 90]


@pytest.mark.parametrize(
    ("table", "times"),
    [
        ("reject_pairs_by_read_point", [168, 500, 1000]),
        (",100 cyc,,1.5k cyc, / Lot,Fails,Qty,Fails,Qty / A,0,77,1,77", [100, 1500]),
        ("Failed/tested / Product,168 hrs,1K hrs / A,0/77,1/77", [168, 1000]),
    ],
)
def test_k_before_a_unit_of_age_is_a_thousand(table, times):
    assert sorted(set(answered(table).time)) == times


@pytest.mark.parametrize(
    ("table", "flags", "expected"),
    [
        ("start_end_suffixes", ["start=daysl"], (100, 22)),
        ("agel,ageu,count / 0,100,2 / 100,250,5 / 250,500,6 / 500,NA,24", ["start=agel"], (37, 13)),
        ("Days in,Days out,n,Failed / 0,100,40,2 / 100,250,38,5 / 250,500,33,6", ["start="], (40, 13)),
        (
            "Temp,ab,ba,count / 60,0,10,1 / 60,10,30,2 / 60,30,,7 / 80,0,5,3 / 80,5,20,4 / 80,20,,3",
            ["start=ab"],
            (20, 10),
        ),
        ("survivors_only", ["passes=Nsurv", "--counts cumulative"], (60, 35)),
        ("survivors_only", ["passes=Nsurv", "--counts separate"], (180, 61)),
        ("Day,Rep,Alive / 0,1,10 / 0,2,12 / 3,1,9 / 3,2,7 / 6,2,3 / 6,1,8", ["cumulative"], (22, 11)),
        ("Day,Alive 60C,Alive 80C / 0,10,12 / 3,7,4 / 6,5,1", ["cumulative"], (22, 16)),
        ("survivors_in_last_row", ["failures=Mix A", "--counts new"], (30, 13)),
        ("survivors_in_last_row", ["failures=Mix A", "--counts cumulative"], (23, 6)),
        ("survivors_in_last_row", ["failures=Mix B"], (30, 20)),
        (",168 h,,500 h, / Product,SS,Rjx,SS,Rjx / A,77,0,70,2", ["failures=168 h Rjx"], (147, 2)),
        ("Temp,Tested,250 h,500 h / 60,20,1,4 / 90,20,9,13", ["passes=250 h"], (80, 53)),
        ("Temp,Tested,250,500 / 60,20,1,4 / 90,20,9,13", ["time=Heading", "failures=250"], (80, 27)),
        ("Age,Cold,Hot / 2,1/20,3/20", ["ignore=Cold", "failed/tested"], (20, 3)),
    ],
)
def test_what_remains_in_doubt_is_asked_and_each_answer_works(table, flags, expected):
    assert totals(answered(table, *flags)) == expected


def test_a_chosen_end_still_raises_the_question_of_its_start():
    assert totals(answered("start_end_suffixes", "start=daysl", roles=(("daysu", "time"),))) == (100, 22)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("Day,Alive / 0,10 / 3,7 / 6,8", "Line 4.*more than survived"),
        ("Day,Temp,Alive / 0,60,10 / 3,60,7 / 3,80,5", "Line 4.*just one row for “0”"),
        ("Temp,Week,Dead / 60,1,3 / 60,Alive,12 / 80,1,5 / 80,2,4", "Line 4.*just one row for “Alive”"),
        ("Week,Dead / 1,3 / 2,4 / Alive,many", "Line 4.*“many” is not a count"),
    ],
)
def test_sizes_that_the_rows_do_not_give_are_refused(table, said):
    with pytest.raises(InputError, match=said):
        answered(table, counts="cumulative")


@pytest.mark.parametrize(
    "table",
    [
        "Start,End,At risk / 0,250,120 / 250,500,118",
        "Start,End,At risk / 0,250,120 / 250,*,118",
        "Start,End,Tested / 0,250,120 / 250,500,118",
        "Start,End,n,Failed / 0,250,120, / 250,500,118,",
    ],
)
def test_a_life_table_without_its_failures_is_not_read_as_all_failed(table):
    with pytest.raises(InputError, match="No column says how many"):
        answered(table)


def test_intervals_whose_units_all_failed_are_read_once_that_is_confirmed():
    assert totals(answered("Start,End,Tested / 0,250,3 / 250,500,4", "devices=Tested")) == (7, 7)


def test_a_bad_choice_names_its_flag_only_in_brackets():
    (problem,) = reading("Hours,n,Failed / 1,20,1", counts="twice").problems
    assert "(--counts)" in problem.message
    assert "--" not in without_flags(problem.message)


def test_a_run_of_nines_for_an_end_gets_a_caution():
    assert "write * there" in " ".join(answered("start,end,count / 0,100,2 / 100,99999,24").notes)


AGED = (DOUBTFUL / "age_beside_duration.csv").read_text().strip().replace("\n", " / ")


@pytest.mark.parametrize(
    ("table", "duration"),
    [
        ("age_beside_duration", "dur"),
        (AGED.replace("dur", "len"), "len"),
        (AGED.replace("age,dur", "Age (weeks),Immersion (min)"), "Immersion (min)"),
        (AGED.replace("age,dur,total,dead", "Alter,Tauchbad,Anzahl,Ausfälle"), "Tauchbad"),
        ("age,exposure,n,dead / 2,8,20,0 / 2,16,20,4 / 6,8,20,1 / 6,16,20,9", "exposure"),
        ("dur,age,n,dead / 1,2,20,0 / 2,2,20,4 / 3,6,20,6 / 4,6,20,9", "dur"),
    ],
)
def test_a_duration_beside_an_age_is_asked_about(table, duration):
    assert answered(table, f"time={duration}").time_name == duration


@pytest.mark.parametrize(
    "table",
    [
        AGED.replace("age,", "hours,").replace("dur", "len"),
        AGED.replace("dur", "Mass (g)"),
        "age,len,n,dead / 2,80,20,1 / 2,16,20,2 / 6,31,20,8 / 6,65,20,7",
    ],
)
def test_an_unknown_column_of_numbers_is_ignored_only_on_the_users_word(table):
    assert answered(table, "ignore=").stress_names == ()


@pytest.mark.parametrize(
    "table",
    [
        "count_taken_as_stress",
        "temp,time,viv,total,Mortality / 40,5,10,10,0 / 40,9,9,10,.1 / 50,5,9,10,.1 / 50,9,5,10,.5 / 60,5,5,10,.5",
        "temp,time,x,n,% failed / 40,5,0,10,0 / 40,9,1,10,10 / 50,5,1,10,10 / 50,9,5,10,50",
        "temp,time,viv,Good,Bad / 40,5,9,9,1 / 40,9,9,9,2 / 50,5,5,5,5 / 50,9,5,5,6",
    ],
)
def test_a_count_that_the_others_add_up_to_is_asked_about(table):
    assert answered(table, "ignore=").stress_names == ("temp",)


def test_a_count_with_a_few_devices_lost_is_asked_about():
    rows = zip(range(10, 90, 10), [10, 9, 8, 5, 5, 9, 9, 2], [0, 1, 1, 5, 4, 1, 1, 8], strict=True)
    table = "time,viv,total,dead / " + " / ".join(f"{time},{alive},10,{dead}" for time, alive, dead in rows)
    assert answered(table, "ignore=viv").stress_names == ()


@pytest.mark.parametrize(
    ("table", "flag", "expected"),
    [
        ("gaps_in_side_column", "ignore=Fill_check", (240, 70)),
        ("gaps_in_side_column", "factor=Fill_check", (240, 70)),
        ("Hours,n,Failed,RH / 5,20,1, / 10,20,5,50 / 15,20,3,60", "ignore=RH", (60, 9)),
        ("Hours,Tested,Failed / 5,20,0.05 / 10,20,0.25", "percent_failed=Failed", (40, 6)),
        ("Hours,Tested,Failed,% failed / 5,20,1,50 / 10,20,5,25", "ignore=% failed", (40, 6)),
        ("Hours,Units,Failed / 5,2,4 / 9,2,7 / 12,3,9", "passes=Units", (27, 20)),
    ],
)
def test_the_refusal_of_a_guessed_column_offers_other_roles(table, flag, expected):
    assert totals(answered(table, flag)) == expected


@pytest.mark.parametrize("roles", [(), (("Fill_check", "stress"),)])
def test_a_slip_in_a_plain_column_or_in_a_chosen_one_offers_nothing(roles):
    table = "gaps_in_side_column" if roles else "Hours,Tested,Failed / 5,20,1 / 9,20,x / 12,20,4"
    assert reading(table, roles=roles).offers == ()


@pytest.mark.parametrize(
    "table",
    [
        "Temp,Tested,250 h,500 h / 60,20,1,4 / 90,20,9,13",
        "Temp,Tested,250,500 / 60,20,1,4 / 90,20,9,13",
        "Temp,250 h,500 h / 60,1/20,4/20 / 90,9/20,13/20",
        "Temp,n,Mortality 250 h,Mortality 500 h / 60,50,2,4 / 90,50,10,20",
        "Temp,Failed 250 h,Failed 500 h / 60,2,4 / 90,10,20",
    ],
)
def test_a_question_names_only_what_the_file_has(table):
    with pytest.raises(InputError) as refusal:
        reading(table).require()
    assert set(re.findall("“(.*?)”", str(refusal.value))) <= set(re.split(",| / ", table))


def test_a_fault_in_a_column_that_the_reader_added_is_reported_at_its_source():
    problems = reading("Hours,Failed/Tested / 5,1/20 / 6,3/20 / 7,21/20").problems
    assert [(problem.line, problem.column) for problem in problems] == [(4, "Failed/Tested")]


@pytest.mark.parametrize(
    "header",
    [
        "Temp,Tested,Failed 250,Failed 500 / °C,,h,h",
        "Temp,Tested,Failed 250 h,Failed 500 h / °C,,h,h",
        "Temp,Tested,Failed_250,Failed_500 / °C,-,hours,hours",
        "Temp,Tested,Failed (250),Failed (500) / C,pcs,h,h",
        "Temp,Tested,Failed 250 h,Failed 500 h / °C,(each),(each),(each)",
        ",,250,500 / Temp,Tested,Failed,Failed / °C,,h,h",
    ],
)
def test_a_wide_table_may_have_a_row_of_units(header):
    data = answered(f"{header} / 60,20,1,4 / 90,20,9,13")
    assert (data.time_unit, data.time.tolist(), data.failures.tolist()) == ("h", [250, 250, 500, 500], [1, 9, 4, 13])


def test_one_stages_question_does_not_erase_anothers():
    texts = " ".join(question.text for question in reading("Hours,Censored / 13,0 / 41,1 / 49,0").questions)
    assert "exact failure times" in texts
    assert "Which means failed" in texts


@pytest.mark.parametrize(
    "table",
    [
        "read_points_no_failures",
        "uneven_running_totals",
        "Hours,n,Failed so far / 1,20,1 / 2,20,3",
        "Hours,n,Failures to date / 1,20,1 / 2,20,3",
        "Read point (h),n,Failed / 168,77,2 / 500,75,1",
        "Lot,Hours,n,Failed / A,1,20,0 / A,2,20,0 / B,1,20,1 / B,2,20,3",
        "Hours,n,Failed / 1,77,0 / 2,76,0",
    ],
)
def test_read_points_could_be_the_same_units(table):
    assert could_be_same_units(answered(table))


def test_read_points_as_running_totals_count_each_unit_once():
    assert totals(answered("read_points_no_failures", counts="cumulative")) == (120, 0)


@pytest.mark.parametrize(
    ("name", "stresses"), [("age_beside_duration_v2", ()), ("count_taken_as_stress_v2", ("temp", "surv"))]
)
def test_a_saved_analysis_keeps_the_reading_of_its_release(name, stresses):
    source, _ = open_analysis((DOUBTFUL / f"{name}.json").read_bytes())
    assert source.data.stress_names == stresses
    assert interpret(source.table, source.options).data.digest == source.data.digest


def test_a_saved_log_of_devices_still_lists_each_unit():
    table = load_table(content("Week,Result / 1,Pass / 1,Pass / 2,Pass / 2,Fail"))
    saved = save_analysis(Source("log.csv", table, interpret(table).require()), Settings())
    assert open_analysis(saved)[0].data.lists_each_unit
