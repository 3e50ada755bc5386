"""Roles, numbers, units, outcomes and filters. All data are made up."""

import pytest

from oneshot_core.basics import InputError
from oneshot_core.reading import ReadOptions, interpret, load_table


def reading(text, options=None, **fields):
    """A table written on one line, with " / " between its rows."""
    options = options or ReadOptions(**fields)
    return interpret(load_table(text.replace(" / ", "\n").encode(), options), options)


def groups(text, options=None, **fields):
    data = reading(text, options, **fields).require()
    columns = (data.time, *data.stresses.T, data.devices, data.failures)
    return list(zip(*(column.tolist() for column in columns), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "tau,K,n / 5,20,2",
        "IT,K_i,n_i / 5,20,2",
        "τ,N,n / 5,20,2",
        "t,n,failures / 5,20,2",
        "Test no,Age (years),No. tested,No. failed / 7,5,20,2",
        "Time at 85 °C,Sample size (N),Failures (d) / 5,20,2",
        "Test hours,Tested (K),not failed / 5,20,18",
        "Weeks,Qty OK,Qty NG / 5,18,2",
        "time,tested,fired / 5,20,18",
        "time,Go,No-go / 5,18,2",
        "time,Failures,No failures / 5,2,18",
        "time,units,% failed / 5,20,10",
        "time,units,Pass rate / 5,20,90%",
        "time,units,fraction failed / 5,20,0.1",
        "time,tested,passed,failed,% passed,Result / 5,20,18,2,90,Pass",
        "Firing time (ms),Storage time,n,duds,Cum. failures / 3,5,20,2,9",
        "Lagerdauer [h];Anzahl geprüft;n.i.O. / 5;20;2",
        "Durée;Pièces testées;Nombre de défaillances / 5;20;2",
        "Tiempo;Unidades;Nº de fallos / 5;20;2",
    ],
)
def test_usual_headers_give_two_failures_in_twenty(text):
    assert groups(text) == [(5, 20, 2)]


@pytest.mark.parametrize(
    ("header", "failed", "passed"),
    [
        ("Result", "FAIL", "ok"),
        ("P/F", "F", "P"),
        ("Anything", "No-Go", "Go"),
        ("Outcome", "did not fire", "Fired"),
        ("Ergebnis", "n.i.O.", "i.O."),
        ("Résultat", "non conforme", "conforme"),
        ("failed", "1.0", "0"),
        ("Failed?", "T", "F"),
        ("Passed", "no", "yes"),
        ("Fired", "FALSE", "TRUE"),
        ("Status (1 = pass)", "0", "1"),
        ("Status (fail=1)", "1", "0"),
    ],
)
def test_device_rows_are_grouped_by_their_conditions(header, failed, passed):
    text = f"No.,hours,{header} / 11,5,{failed} / 14,9,{passed} / 12,5,{passed} / 19,5,{passed}"
    assert groups(text) == [(5, 3, 1), (9, 1, 0)]
    assert reading(text).data.lines.tolist() == [2, 3]


def test_a_column_that_describes_failures_gives_way_to_the_result():
    assert groups("time,Failure,Result / 5,,Pass / 5,open circuit,Fail") == [(5, 2, 1)]


def test_rows_of_counts_stay_apart_when_conditions_repeat():
    assert groups("time,n,failed / 9,20,2 / 0,20,0 / 9,20,3") == [(9, 20, 2), (0, 20, 0), (9, 20, 3)]


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("time,status / 5,1 / 5,0 / 5,0", [[(5, 3, 1)], [(5, 3, 2)]]),
        ("time,Failed (0=yes) / 5,0 / 5,1 / 5,1", [[(5, 3, 1)], [(5, 3, 2)]]),
        ("time,result / 5,leak / 5,tight / 5,tight", [[(5, 3, 1)], [(5, 3, 2)]]),
        ("time,tested,No failures / 5,20,2", [[(5, 20, 2)], [(5, 20, 18)]]),
        ("time,fired,failed / 5,20,2", [[(5, 20, 2)], [(5, 22, 2)]]),
        ("time,n,r / 5,20,2", [[(5, 20, 2)], [(5, 20, 18)]]),
        ("Failure time,n,failed / 5,20,2", [[(5, 20, 2)]]),
        ("time;n;failed / 1.008;20;2", [[(1.008, 20, 2)], [(1008, 20, 2)]]),
        ("time,tested,result / 5,20,Fail", [[(5, 20, 20)], [(5, 1, 1)]]),
        ("time,failed,count / 5,0,18 / 5,1,2", [[(5, 18, 0), (5, 2, 1)], [(5, 20, 2)]]),
        ("time,failed,sample size / 5,0,2 / 5,1,2", [[(5, 2, 0), (5, 2, 1)], [(5, 2, 1)]]),
        (
            "Age,Test time,n,failed / 5,1,20,2 / 6,1,20,3",
            [[(5, 20, 2), (6, 20, 3)], [(1, 20, 2), (1, 20, 3)], [(1, 20, 2), (1, 20, 3)]],
        ),
        ("Number,time,failed / 17,5,1 / 12,6,0", [[(5, 17, 1), (6, 12, 0)], [(5, 1, 1), (6, 1, 0)]]),
    ],
)
def test_an_ambiguous_table_gets_a_question_whose_answers_all_work(text, answers):
    first = reading(text)
    (question,) = first.questions
    assert first.data is None
    assert "--" in question.flag_hint
    assert "--" not in question.text
    assert [groups(text, options) for _, options in question.answers] == answers


@pytest.mark.parametrize(
    ("column", "taken", "noted"),
    [
        ("Temp (K) 300 300 310 310 320 320", True, False),
        ("x1 1 1 2 2 3 3", True, False),
        ("load 1 1 2 2 3 3", True, False),
        ("humidity 50 50 50 50 50 50", True, False),
        ("Condition 60°C 60°C 70°C 70°C 80°C 80°C", True, False),
        ("Condition dry dry dry wet wet wet", False, "pooled"),
        ("Lot 12A 12A 13A 13A 14A 14A", False, "pooled"),
        ("Bias 30 30 30 50 50 50", True, True),
        ("location 1 1 2 2 3 3", False, "pooled"),
        ("Delay (ms) 1.91 2.04 1.98 2.11 1.87 2.02", False, True),
        ("Serial 701 709 703 704 755 706", False, False),
        ("Group 1 2 3 4 5 6", False, False),
        ("Date 20250101 20250101 20250101 20250202 20250202 20250202", False, False),
        ("Supplier A A B B A B", False, "pooled"),
        ("log_time 1.6 2.3 1.6 2.3 1.6 2.3", False, False),
        ("Days 0.21 0.42 0.21 0.42 0.21 0.42", False, False),
    ],
)
def test_which_further_columns_are_stresses(column, taken, noted):
    name, *cells = column.rsplit(" ", 6)
    rows = ["5,20,2", "10,20,2", "5,20,4", "10,20,4", "5,20,4", "10,20,6"]
    text = " / ".join(map(",".join, zip(["Hours,n,failed", *rows], [name, *cells], strict=True)))
    data = reading(text).require()
    assert data.stress_names == ((name,) if taken else ())
    assert len(data.notes) == (noted is True)
    assert len(data.pooled_columns) == (noted == "pooled")


def test_a_temperature_given_three_ways_is_one_stress():
    data = reading("t,T (°C),Temp K,1/T,n,fails / 5,25,298.15,0.00335,9,1 / 5,35,308.15,0.00325,9,2").data
    assert (data.stress_names, data.notes) == (("T (°C)",), ())


def test_roles_can_be_overruled_by_a_loose_name():
    text = "time,Temp (°C),Lot,n,failed / 5,60,1,20,2 / 5,80,2,20,3"
    assert reading(text, roles=(("lot", "stress"),)).data.stress_names == ("Temp (°C)", "Lot")
    assert reading(text, roles=(("temp", "ignore"),)).data.stress_names == ()
    assert groups(text, roles=(("failed", "passes"),))[0] == (5, 60, 20, 18)
    assert groups("time,status / 5,1 / 5,0 / 5,0", roles=(("status", "passes"),)) == [(5, 3, 2)]
    assert groups("time,result / 5,Fired / 5,No fire / 5,No fire", failed_values=("fired",)) == [(5, 3, 1)]
    assert groups("time,result / 5,Leak / 5,Fail / 5,Pass", failed_values=("leak",)) == [(5, 3, 2)]


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("time;n;failed / 500;9;1 / 1.000;9;1", [500, 1000]),
        ("time;n;failed / 0,5;9;1 / 1,250;9;1", [0.5, 1.25]),
        ("time;n;failed / 1.008;1.250;1", [1008]),
        ('time,n,failed / "1,008",9,1 / 1.125,9,1', [1008, 1.125]),
        ("time;n;failed / 1 234,5;9;1 / 2\u202f000;9;1 / 3'000;9;1", [1234.5, 2000, 3000]),
        ("time;n;failed / 1,5E+3;9;1 / +.5;9;1 / '7;9;1", [1500, 0.5, 7]),
        ("time (h),n,failed / 30 min,9,1 / 2 days,9,1 / 7,9,1", [0.5, 48, 7]),
        ("time,unit,n,failed / 5,h,9,1 / 2,days,9,1", [5, 48]),
    ],
)
def test_number_spellings_and_units(text, times):
    assert [group[0] for group in groups(text)] == times


def test_converted_temperatures_join_one_group_and_are_noted():
    data = reading("time,temp,result / 5,85 °C,pass / 5,185 °F,fail / 5,358.15 K,pass").require()
    assert (data.stresses.tolist(), data.devices.tolist(), data.stress_units) == ([[85]], [3], ("°C",))
    assert "converted to °C" in data.notes[0]


def test_filters_are_or_within_a_column_and_and_between_columns():
    text = "time,lot,temp,n,failed / 1,A,60,9,1 / 2,B,60.0,9,2 / 3,C,60,9,oops / 4,A,80,9,4"
    result = reading(text, filters=(("Lot", "a"), ("lot", "B"), ("temp", "60")))
    assert result.data.time.tolist() == [1, 2]
    assert "2 of 4" in result.data.notes[0]
    assert result.columns[1].values == ("A", "B", "C")


def test_all_bad_rows_are_listed_at_once():
    text = "time,temp,n,failed / -5,60,20,2 / 5,hot,20,2.5 / 5,60,20,21 / 5,60,20,2 / nan,60,,2"
    places = [(problem.line, problem.column) for problem in reading(text).problems]
    assert places == [(2, "time"), (3, "temp"), (3, "failed"), (4, "failed"), (6, "time"), (6, "n")]


@pytest.mark.parametrize(
    ("text", "fields", "message"),
    [
        ("time,tested,passed,failed / 5,20,17,2", {}, "“20” is not the sum of the other two counts, 2 and 17"),
        ("time,tested,failed,% failed / 5,20,2,15%", {}, "“15%” disagrees with the counts, 2 of 20"),
        ("time,tested,% failed / 5,20,12", {}, "“12” of 20 is not a whole number"),
        ("time,failed,result / 5,1,pass / 5,0,pass", {}, "Line 2.*disagrees with “result”"),
        ("time,result / 5,pass / 5,fail / 5,fial", {}, "Line 4.*“fial” is not a known result"),
        ("time,result / 5,a / 5,b / 5,n/a", {"failed_values": ("a",)}, "Line 4.*“n/a”"),
        ("time,result / 5,a / 5,b", {"failed_values": ("c",)}, "No cell holds “c”"),
        ("time,failed / 5,1" + " / 5,0" * 29 + " / 5,2", {}, "Line 32.*“2” is not a known result"),
        ("time,failed / 5,2 / 6,3", {}, "No column is named as the number tested"),
        ("time,n,failed / 5,9,1 / 2 days,9,1 / 7,9,1", {}, "“5” has no unit"),
        ("time,n,failed / 5 h,9,1 / 2 cycles,9,1", {}, "cannot be converted"),
        ("time,n,failed / 5k,9,1", {}, "unit of time"),
        ("time,temp C,n,failed / 5,-999,9,1", {}, "below absolute zero"),
        ("time;n;failed / 1,5;9;1", {"decimal": "."}, "does not fit a decimal point"),
        ("time,n,failed / 5,9,1", {"roles": (("age", "time"),)}, "Choose “time”, “n” or “failed”"),
        ("time,n,failed / 5,9,1", {"roles": (("n", "size"),)}, "“size” is not a role"),
        ("time,lot,n,failed / 5,A,9,1", {"filters": (("lot", "B"),)}, "No row has “B”. Choose from “A”"),
        ("time,n,failed,x1,x2,x3,x4,x5,x6,x7,x8,x9 / 5,9,1" + ",1" * 9, {}, "There are 9 stresses"),
        ("time,n,failed / 5,9,1 / 6,9," + "x" * 5000, {}, "“x{60}…” is not a number"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_name_their_cause(text, fields, message):
    with pytest.raises(InputError, match=message):
        reading(text, **fields).require()


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("time,n,cumulative failures / 5,20,2 / 6,20,5", "running total"),
        ("time,n,% failed / 5,1000,12 / 6,1000,25", "too few digits"),
        ("time,n,% failed / 5,20,0.1 / 6,20,0.25", "read as fractions"),
        ("time,result,count / 5,pass,18 / 5,fail,2", "“count” devices"),
    ],
)
def test_assumptions_about_counts_and_times_are_noted(text, note):
    (only,) = reading(text).require().notes
    assert note in only
