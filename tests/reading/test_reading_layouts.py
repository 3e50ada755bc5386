"""The layouts that labs use, and the questions that doubtful ones raise. All data are made up."""

import contextlib
import csv
import io
import re
import shlex
from datetime import date, timedelta
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import run_json

from oneshot_core.basics import InputError
from oneshot_core.cli import main
from oneshot_core.reading import ReadOptions, interpret, load_table, read_data


def content(text):
    return text.replace(" // ", "\n").encode()


def groups_of(data):
    columns = (data.time, *data.stresses.T, data.devices, data.failures)
    return sorted(zip(*(column.tolist() for column in columns), strict=True))


def groups(text, **options):
    return groups_of(read_data(content(text), ReadOptions(**options)))


def each_time(times, ovens, cells):
    yield ["Temp (C)", *(f"{word} at {time} h" for time in times for word in ("Tested", "Failed"))]
    yield from ([oven, *(count for time in times for count in cells[time, oven])] for oven in ovens)


def each_oven(times, ovens, cells):
    yield ["Hours", *(f"{word}_{oven}C" for word in ("n", "fail") for oven in ovens)]
    yield from ([time, *(cells[time, oven][side] for side in (0, 1) for oven in ovens)] for time in times)


def under_headings(times, ovens, cells):
    yield ["", *(cell for oven in ovens for cell in (f"{oven} °C", ""))]
    yield ["Hours", *["Tested", "Failed"] * len(ovens)]
    yield from ([time, *(count for oven in ovens for count in cells[time, oven])] for time in times)


def side_by_side(times, ovens, cells):
    yield [cell for oven in ovens for cell in ("", f"Oven at {oven} °C", "", "")]
    yield ["Hours", "Tested", "Failed", ""] * len(ovens)
    yield from ([cell for oven in ovens for cell in (time, *cells[time, oven], "")] for time in times)


def copies(times, ovens, cells):
    yield ["Temp", "Hours", "Tested", "Failed"] * len(ovens)
    yield from ([cell for oven in ovens for cell in (oven, time, *cells[time, oven])] for time in times)


def cross_table(times, ovens, cells):
    yield ["Failures / tested"]
    yield ["Temperature", *(f"{time} h" for time in times)]
    yield from ([oven, *("{1}/{0}".format(*cells[time, oven]) for time in times)] for oven in ovens)


def two_cross_tables(times, ovens, cells):
    yield ["", "Tested", *[""] * (len(ovens) - 1), "Failed"]
    yield ["Hours", *[f"{oven} °C" for oven in ovens] * 2]
    yield from ([time, *(cells[time, oven][side] for side in (0, 1) for oven in ovens)] for time in times)


def blocks(times, ovens, cells):
    for oven in ovens:
        yield from ([f"Storage at {oven} °C"], ["Hours", "Tested", "Failed"])
        yield from ([time, *cells[time, oven]] for time in times)
        yield from (["Total", *(sum(cells[time, oven][side] for time in times) for side in (0, 1))], [])


def blocks_under_one_header(times, ovens, cells):
    yield ["Temp (C)", "Tested", "Failed"]
    for time in times:
        yield ["Hours:", time]
        yield from ([oven, *cells[time, oven]] for oven in ovens)


def on_its_side(times, ovens, cells):
    rows = [("Hours", "Temp", "Tested", "Failed"), *((*key, *counts) for key, counts in cells.items())]
    yield from zip(*rows, strict=True)


def pairs(times, ovens, cells):
    yield ["Oven", "Hours", "Passed"]
    yield from ([f"{oven}C", time, f"{size - failed} of {size}"] for (time, oven), (size, failed) in cells.items())


def start_and_end(times, ovens, cells):
    yield ["Start", "End", "Frequency", "Temp"]
    for (time, oven), (size, failed) in cells.items():
        yield from (["*", time, failed, oven], [time, "*", size - failed, oven])


def tallies(times, ovens, cells):
    yield ["Condition", "Result", "Frequency"]
    for (time, oven), (size, failed) in cells.items():
        yield from ([f"{oven} °C, {time} h", *tally] for tally in (("Fail", failed), ("Pass", size - failed)))


def live_and_dead(times, ovens, cells):
    yield ["Hours", "Temp", "Live", "Dead"]
    yield from ([*key, size - failed, failed] for key, (size, failed) in cells.items())


LAYOUTS = [
    each_time, each_oven, under_headings, side_by_side, copies, cross_table, two_cross_tables, blocks,
    blocks_under_one_header, on_its_side, pairs, start_and_end, tallies, live_and_dead,
]  # fmt: skip


@st.composite
def lab_tests(draw):
    times = draw(st.lists(st.integers(1, 5000), min_size=2, max_size=4, unique=True))
    ovens = draw(st.lists(st.integers(20, 200) | st.just(-40), min_size=2, max_size=4, unique=True))
    counts = st.integers(3, 300).flatmap(lambda size: st.tuples(st.just(size), st.integers(1, size - 1)))
    return times, ovens, {key: draw(counts) for key in product(times, ovens)}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(lab_tests(), st.sampled_from(",;\t"))
def test_a_random_test_in_any_layout_gives_its_groups_back(layout, test, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(layout(*test))
    data = read_data(text.getvalue().encode(), ReadOptions(counts="separate"))
    assert groups_of(data) == sorted((*key, *counts) for key, counts in test[2].items())
    assert len(set(data.lines.tolist())) == len(data)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_emptied_cell_changes_the_groups_without_a_word(layout):
    times, ovens = [250, 500, 1000], [60, 75, 90]
    cells = {key: (20 + place, 1 + place) for place, key in enumerate(product(times, ovens))}
    rows, options = [list(map(str, row)) for row in layout(times, ovens, cells)], ReadOptions(counts="separate")

    def read(emptied):
        lines = (
            ",".join("" if (i, j) == emptied else f'"{cell}"' for j, cell in enumerate(row))
            for i, row in enumerate(rows)
        )
        return read_data("\n".join(lines).encode(), options)

    whole, silent = read(None), []
    for place in ((i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if re.search(r"\d", cell)):
        with contextlib.suppress(InputError):
            data = read(place)
            if groups_of(data) != groups_of(whole) and not set(data.notes) - set(data.quiet_notes) - set(whole.notes):
                silent.append(place)
    assert silent == []


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.dates(date(1960, 1, 1), date(2020, 1, 1)),
    st.lists(st.integers(1, 9000), min_size=1, max_size=4, unique=True),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%d 00:00:00"]),
)
def test_two_dates_give_the_age_in_years_of_365_25_days(made, ages, form):
    rows = (f"{(made + timedelta(days)).strftime(form)};{made.strftime(form)};20;2" for days in ages)
    order = "month-first" if form.startswith("%m") else "day-first"
    data = read_data("\n".join(["Date fired;DOM;Tested;Failed", *rows]).encode(), ReadOptions(date_order=order))
    assert data.time * 365.25 == pytest.approx(ages, abs=1e-5)
    assert data.time_unit == "years"


FOUR = [(250, 60, 20, 1), (250, 90, 20, 9), (500, 60, 20, 4), (500, 90, 20, 13)]


@pytest.mark.parametrize(
    "text",
    [
        "Temp,n,Failed 250h,Failed 500h,Total failed // 60,20,1,4,5 // 90,20,9,13,22",
        "Number of failures // Temp,Tested,250 h,500 h // 60,20,1,4 // 90,20,9,13",
        "Survivors out of 20 // ,250 h,500 h // 60 °C,19,16 // 90 °C,11,7",
        ",,Hours, // Temp,Tested,250,500 // 60,20,1,4 // 90,20,9,13 // Failures at each pull",
        ",Temperature (°C), // Hours,60,90 // 250,1/20,9/20 // 500,4/20,13/20 // Entries are failed/tested",
        "Hours,Failed at 60 °C (n=20),Failed at 90 °C (n=20) // 250,1,9 // 500,4,13",
        "Hours,Tested,% failed at 60C,% failed at 90C // 250,20,5,45 // 500,20,20,65",
        "Temp,Hours,Failed (of 20) // 60,250,1 // 60,500,4 // 90,250,9 // 90,500,13",
        "Temp,Hours,Tested/Failed // 60,250,20/1 // 60,500,20/4 // 90,250,20/9 // 90,500,20/13",
        "Temp,Hours,Pass/Fail // 60,250,19/1 // 60,500,16/4 // 90,250,11/9 // 90,500,7/13",
        "Oven,Hours,n,Killed // 60,250,20,1 // 60,500,20,4 // 90,250,20,9 // 90,500,20,13",
        "Temp,Hours,n,Mortality // 60,250,20,5 // 60,500,20,20 // 90,250,20,45 // 90,500,20,65",
        "Hours,n,Failed // 60 °C // 250,20,1 // 500,20,4 // 90 °C // 250,20,9 // 500,20,13",
        "Temperature,60 // Hours,n,Failed // 250,20,1 // 500,20,4 // Temperature,90 // 250,20,9 // 500,20,13",
        ",60 °C,,,,90 °C // ,250 h,,500 h,,250 h,,500 h // Lot,n,Failed,n,Failed,n,Failed,n,Failed // "
        "A,20,1,20,4,20,9,20,13",
        "Temp,n,Failed at 250,Failed at 500 // C,,h,h // 60,20,1,4 // 90,20,9,13",
        "Failed/tested // Temp,250,500 // °C,h,h // 60,1/20,4/20 // 90,9/20,13/20",
        "Failed/tested //  // Hours,Oven A,Oven B // ,60 °C,90 °C // 250,1/20,9/20 // 500,4/20,13/20",
        "Hours,Tested,Failed at 60,Failed at 90 // 250,20,1,9 // 500,20,4,13",
        "Percent mortality (n = 20 per cell) // Temp,250 h,500 h // 60,5,20 // 90,45,65",
        "Storage,Hours,Stock,Sampled,No-fire failures // 60C,250,7,20,1 // 60C,500,7,20,4 // 90C,250,7,20,9 // "
        "90C,500,7,20,13",
        "Cell,E,F,G,H // Time (h),250,500,250,500 // Temp,60,60,90,90 // Number tested,20,20,20,20 // Failed,1,4,9,13",
        "Hours,250,500 // Tested,20,20 // Failed 60C,1,4 // Failed 90C,9,13",
        "  temp hours  n failed // 1   60   250 20      1 // 2   60   500 20      4 // 7   90   250 20      9 // "
        "8   90   500 20     13",
        "temp,time,n,failed // -,-,-,- // 60,250,20,1 // 60,500,20,4 // 90,250,20,9 // 90,500,20,13",
    ],
)
def test_other_spellings_of_one_test(text):
    assert groups(text) == FOUR


def test_a_fault_in_a_wide_table_is_reported_once_at_its_own_line_and_column():
    text = "Temp,Tested,Failed at 250 h,Failed at 500 h // 60,20,1,x4 // hot,20,9,13"
    problems = interpret(load_table(content(text))).problems
    assert [(each.line, each.column) for each in problems] == [(2, "Failed at 500 h"), (3, "Temp")]


def test_a_first_row_that_lacks_its_oven_is_no_part_of_the_header():
    text = "Temp,Tested,Failed at 250 h,Failed at 500 h // ,20,1,4 // 75,20,3,8 // 90,20,9,13"
    assert [(each.line, each.column) for each in interpret(load_table(content(text))).problems] == [(2, "Temp")]


def test_a_role_for_one_of_the_wide_columns_reads_that_column_alone():
    text = "Hours,Tested,Failed 60C,Failed 90C // 250,20,1,9"
    assert groups(text, roles=(("Failed 90C", "failures"),)) == [(250, 20, 9)]
    assert groups(text, roles=(("Failed 90C", "ignore"),)) == [(250, 60, 20, 1)]


def test_running_totals_in_a_column_for_each_time_are_repeated_inspections():
    text = "Temp,Units,Cumulative failures at 168 h,Cumulative failures at 500 h // 60,20,1,4"
    assert groups(text) == [(168, 60, 20, 1), (500, 60, 19, 3)]
    assert groups("Temp,Units,Failed 0-168 h,Failed 168-500 h // 60,20,1,3") == groups(text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Hours,n,Failed 60C,Failed 90C // 250,20,,9 // 500,20,4,13", "not tested, for “Failed 60C” on line 2"),
        ("Hours,Temp,n,failed // 5,,20,2", "“Temp” is named like a stress, but is empty"),
        ("Hours,Rig,n,failed // 5,#REF!,20,2", "“Rig” holds errors"),
        ("Made,Test date,n,failed // 2010,2020-03-14,20,2", "1 July"),
        ("Age,n,Failed,Remarks // 2,20,1, // 5,20,9,VOID - do not use", "were counted (line 3)"),
        ("Age,n,Failed // 2,20,1 // Predicted // 25,20,9", "“Predicted”"),
        ("Condition,Hours,n,Failed // 125C 1.1xVdd,5,20,1 // 150C 1.3xVdd,5,20,9", "were not used"),
        ("Raw,,,,Summary // Age,n,Failed,,Age,n,Failed // 5,20,1,,5,40,2 // 5,20,1", "taken for a summary"),
        ("Hours,Pressure,Result // " + " // ".join(f"5,{300 + k},OK" for k in range(8)), "differs for nearly every"),
        ("Sample ID,Hours,Result // " + " // ".join(f"K{k // 2},5,Pass" for k in range(8)), "recur at the same time"),
        ("Unit,100 h,200 h,400 h // K7,P,,F // K8,P,P,P // K9,F,,", "not tested, for “200 h” on line 2. If"),
    ],
)
def test_what_could_change_the_answer_gets_a_caution(text, said):
    data = read_data(content(text))
    assert any(said in note for note in data.notes if note not in data.quiet_notes)


def test_a_number_that_names_a_whole_group_is_no_device_listed_twice():
    rows = " // ".join(f"T{hours},{hours},{result}" for hours in (5, 9) for result in ("Pass", "Pass", "Fail"))
    assert not any("same time" in note for note in read_data(content(f"Test ID,Hours,Result // {rows}")).notes)


def test_labels_in_headings_become_a_column_that_is_pooled_and_tested():
    for text in (
        "Lot A // Age,n,Failed // 5,20,1 // Lot B // Age,n,Failed // 5,20,9",
        "Old // Age,n,Failed // 5,20,1 // New // Age,n,Failed // 5,20,9",
        "Age,Lot A tested,Lot A failed,Lot B tested,Lot B failed // 5,20,1,20,9",
        "Age,Males tested,Males dead,Females tested,Females dead // 5,20,1,20,9",
        ",Old,,New // Age,n,Failed,n,Failed // 5,20,1,20,9",
    ):
        data = read_data(content(text))
        assert groups_of(data) == [(5, 20, 1), (5, 20, 9)]
        assert len(data.pooled_columns) == 1


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Hours,n,Failed // 60 °C // 250,20,1 // Ambient // 250,20,2", "Line 5.*“Ambient” is not a number"),
        ("Hours,n,Failed // 250,20,1 // 90 °C // 250,20,9", "Line 2.*empty"),
        ("Oven,Hours,n,Failed // RT,5,20,1 // 60C,5,20,1 // 90C,5,20,9", "Line 2.*“RT” is not a number"),
        ("Hours,Temp,n,Failed // 5,#REF!,20,1 // 6,#REF!,20,2", "Line 3, column “Temp”: “#REF!”"),
        ("Hours,Failed/Tested // 5,1/20 // 6,3/20 // 7,20-Mar", "Line 4.*not a pair"),
        ("Hours,Failed/Tested // 5,1/20 // 6,3/20 // 7,21/20", "Line 4.*more than the 20"),
        ("Made,Test date,n,Failed // 2020-03-14,2019-03-14,20,1", "Line 2.*before"),
        (
            "Made,Test date,n,Failed // 2010-03-14,2019-03-14,20,1 // 2010-03-14,soon,20,1",
            "Line 3.*not a readable date",
        ),
        (
            "Lot,Age,n,Failed // A,2,9,0 // B,2,9,2 // A+B,2,18,2 // A,5,9,3 // B,5,9,1 // A+B,5,18,4",
            "lines 4 and 7 adds up",
        ),
        ("Age,Cold,Ambient // 2,1/20,0/20", "each hold counts"),
        ("Test year,n,Failed // 2019,20,2 // 2021,20,3", "calendar years"),
        ("Hours,Event // 5,Fail // 7,Pass", "exact failure times"),
        ("Age,n,Dead,Immobile // 2,20,1,0 // 5,20,2,1 // 9,20,7,3", "“Immobile” would be left out"),
        ("Age,Boxes tested,Rounds per box,Failed // 2,20,10,1", "“Rounds per box” would be left out"),
        ("Miles,Status // 1300,S // 4100,F // 4900,S", "exact failure times"),
        ("Hours,Censored // 13,0 // 41,1 // 49,0", "exact failure times"),
        ("Hours,Result,Count // 13,Failed,1 // 41,Suspended,3", "exact failure times"),
        ("Hours,Failed // 13,1 // 41,1 // 77,1 // 100,0 // 100,0", "exact failure times"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(text, said):
    with pytest.raises(InputError, match=said):
        read_data(content(text))


def test_one_shot_logs_with_distinct_ages_or_success_and_failure_still_read():
    assert groups("Age,Result // 3.1,Pass // 4.7,Fail // 5.2,Pass") == [(3.1, 1, 0), (4.7, 1, 1), (5.2, 1, 0)]
    assert groups("Age,Result // 3,S // 3,F // 5,S // 5,F // 5,F") == [(3, 2, 1), (5, 3, 2)]
    assert groups("Age,Shot 1,Shot 2,Shot 3 // 3,P,P,F // 5,F,F,") == [(3, 3, 1), (5, 2, 2)]
    log = " // ".join(f"{age},{weight + age * 7},Pass" for age in (3, 5) for weight in (31, 32, 30, 35))
    assert groups(f"Age,Weight,Result // {log}", roles=(("Weight", "ignore"),)) == [(3, 4, 0), (5, 4, 0)]


def test_too_many_groups_from_a_wide_table_are_refused():
    header = "Temp,Tested," + ",".join(f"Failed at {hours} h" for hours in range(1, 401))
    with pytest.raises(InputError, match="more than 100,000 rows"):
        read_data("\n".join([header, *["60,20" + ",1" * 400] * 251]).encode())


AGES = "Age,{} // 4,{} // 8,{} // 12,{}"
# A table, and for each answer that is followed: words of its label, then the devices and failures that it must give.
HINTS = [
    (AGES.format("Flights,Failures", "30,0", "25,1", "28,1"), {"number tested": (83, 2), "number passed": (85, 2)}),
    (AGES.format("Whole,Failures", "30,2", "25,5", "8,7"), {"number tested": (63, 14), "number passed": (77, 14)}),
    (AGES.format("Live,Duds", "30,2", "25,5", "20,7"), {"number tested": (75, 14), "number passed": (89, 14)}),
    (AGES.format("n,Hits", "50,2", "50,10", "50,20"), {"number failed": (150, 32), "percentage failed": (150, 16)}),
    (AGES.format("n,Hits", "50,48", "50,40", "50,30"), {"number passed": (150, 32)}),
    (AGES.format("n,Hits", "50,96", "50,80", "50,60"), {"percentage passed": (150, 32)}),
    (AGES.format("n,Mortality", "50,2", "50,10", "50,20"), {"number failed": (150, 32), "percentage": (150, 16)}),
    (AGES.format("n,Duds,Hangfires", "40,1,0", "40,2,2", "40,5,3"), {"Add": (120, 13), "Ignore": (120, 8)}),
    (AGES.format("n,Duds,Misfires", "40,1,0", "40,2,2", "40,5,6"), {"Add": (120, 16), "“Duds” is": (120, 8)}),
    (AGES.format("n,Misfires,Hangfires,Duds", "40,1,0,0", "40,2,2,1", "40,5,3,2"), {"Add": (120, 16)}),
    (AGES.format("Result", "1/20", "3/20", "9/20"), {"9 failed, 20 tested": (60, 13), "9 failed, 20 passed": (73, 13)}),
    (AGES.format("Result", "19/20", "17/20", "9/20"), {"19 passed, 20 tested": (60, 15)}),
    (AGES.format("Result,Weight", "Pass,9 // 4,Fail,1", "Pass,7 // 8,Fail,3", "Fail,2"), {"tested": (22, 6)}),
    (AGES.format("Status", "0 // 4,0 // 4,1", "1 // 8,0", "1 // 12,1 // 12,0"), {"“1” means": (8, 4)}),
    (AGES.format("Status", "S // 5,F // 6,S // 7,S", "F // 9,S", "F // 13,F"), {"inspections": (8, 4)}),
    (AGES.format("Tested,Result", "9,Pass // 4,1,Fail", "7,Pass // 8,3,Fail", "2,Fail"), {"Yes": (22, 6)}),
    ("Age,n,Failed // 1-5,40,1 // 6–10,40,3 // 11+,40,9", {"midpoint": (120, 13), "youngest": (120, 13)}),
    ("Made,Fired on,n,Failed // 01/02/2010,03/04/2015,40,1 // 01/02/2010,03/04/2020,40,9", {"day": (80, 10)}),
    ("Date 1,Date 2,n,Failed // 2010-01-02,2015-03-04,40,1 // 2010-01-02,2020-03-04,40,9", {"“Date 1”": None}),
    ("Temp,Hours,n,Failed // 60,5,20,1 // ,9,20,4 // 90,5,20,6 // ,9,20,13", {"above": (80, 24)}),
    ("Temp,Total,Failed 5 h,Failed 9 h // 60,20,1,4 // 90,20,6,13", {"tested": (80, 24)}),
    (AGES.format("Units,Drawn,Failed", "900,40,1", "950,40,2", "990,30,5"), {"“Drawn” is the number tested": (110, 8)}),
    (AGES.format("n,Critical,Major defects", "40,0,1", "40,0,2", "40,1,4"), {"Add": (120, 8)}),
    (
        "Age,n,Failure mode,Failed // 2,40,Dud,1 // 2,40,Late,0 // 9,40,Dud,4 // 9,40,Late,3",
        {"same": (80, 8), "Different": (160, 8)},
    ),
    ("Stint,n,Failed // 5,20,2 // 9,20,7", {"“Stint” is the time": (40, 9)}),
    ("Hours;n;Failed // 1,500;20;2 // 2,500;20;7", {"comma": (40, 9), "point": (40, 9)}),
    ("Hours,Temp,n,Failed // 5,hot,20,2 // 9,hot,20,7 // 5,cold,20,1 // 9,cold,20,5", {"Ignore": (80, 15)}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("text", "answers"), HINTS)
def test_following_a_hint_gives_what_its_words_promise(text, answers, tmp_path, capsys):
    path = tmp_path / "lab.csv"
    path.write_bytes(content(text))
    command = ["fit", str(path), "--model", "paper", "--beta", "0", "--distribution", "exponential"]
    assert main(command) == 2
    hints = dict(re.findall(r"^  (.+): (--.+)$", capsys.readouterr().err, re.M))
    for words, expected in answers.items():
        (flags,) = (shlex.split(flags) for label, flags in hints.items() if words in label)
        if expected is None:
            assert main([*command, *flags]) == 2
            flags += shlex.split(re.findall(r": (--.+)$", capsys.readouterr().err, re.M)[0])
        result = run_json(capsys, *command, *flags)
        assert (result["devices"], result["failures"]) == (expected or (80, 10))


def test_bands_and_date_orders_give_the_ages_that_were_chosen():
    bands = "Age,n,Failed // <2,40,0 // 2 to 5,40,1 // 6–10,40,3 // >10,40,9"
    assert [group[0] for group in groups(bands, band_age="midpoint")] == [1, 3.5, 8, 10]
    assert [group[0] for group in groups(bands, band_age="youngest")] == [0, 2, 6, 10]
    dates = "Made,Test date,n,Failed // 01/01/2020,01/02/2020,40,1"
    assert groups(dates, date_order="day-first")[0][0] == pytest.approx(31 / 365.25)
    assert groups(dates, date_order="month-first")[0][0] == pytest.approx(1 / 365.25)
    assert groups(dates + " // 01/01/2020,13/02/2020,40,1")[0][0] == pytest.approx(31 / 365.25)


def test_a_refusal_for_no_estimate_shows_how_the_columns_were_read(tmp_path, capsys):
    path = tmp_path / "lab.csv"
    path.write_bytes(content("Age,Qty,Rejects,Notes // 5,20,18,a // 9,20,3,b"))
    assert main(["fit", str(path)]) == 3
    assert "“Qty” as the number tested, “Rejects” as the number failed" in capsys.readouterr().err
