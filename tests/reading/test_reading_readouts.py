"""Repeated inspections of the same units, in each form that labs and other programs write them."""

import numpy as np
import pytest
from support import load

from oneshot_core import InputError, ReadOptions, read_data

SIZE, TIMES = 20, (100, 200, 400, 800)
NEW = {85: (0, 2, 3, 5), 125: (3, 4, 6, 4)}
# Units that left after passing the inspection at 200 hours.
WITHDRAWN = {85: (0, 4, 0, 0), 125: (0, 1, 0, 0)}


def history():
    """Temperature, last good, time, at risk, new failures, running total and withdrawn, for each inspection."""
    for heat, failures in NEW.items():
        at_risk, total = SIZE, 0
        for start, end, new, left in zip((0, *TIMES), TIMES, failures, WITHDRAWN[heat], strict=False):
            total += new
            yield heat, start, end, at_risk, new, total, left
            at_risk -= new + left


def endings():
    """Temperature, start, end and count, with None for the end of survivors."""
    for heat, start, end, at_risk, new, _, left in history():
        yield heat, start, end, new
        yield heat, end, None, at_risk - new if end == TIMES[-1] else left


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def serial_log():
    units = [(heat, start, end) for heat, start, end, count in endings() for _ in range(count)]
    rows = [
        (f"SN{4100 + 7 * number}", heat, time, "Fail" if time == end else "Pass")
        for number, (heat, start, end) in enumerate(units)
        for time in TIMES
        if time <= (end or start)
    ]
    return csv("Serial,Temp (C),Hours,Result", rows)


def intervals(header, open_end, open_start=0):
    return csv(header, [(t, start or open_start, end or open_end, n) for t, start, end, n in endings() if n])


FORMS = {
    "at risk": (csv("Temp (C),Hours,At risk,Failed", [(t, e, k, n) for t, _, e, k, n, _, _ in history()]), None),
    "totals": (
        csv(
            "Temp (C),Hours,Tested,Cumulative failures,Withdrawn",
            [(t, e, SIZE, total, left) for t, _, e, _, _, total, left in history()],
        ),
        None,
    ),
    "new": (
        csv("Temp (C),Hours,Tested,Failed,Removed", [(t, e, SIZE, n, left) for t, _, e, _, n, _, left in history()]),
        "new",
    ),
    "serials": (serial_log(), None),
    "Minitab": (intervals("Temp (C),Start,End,Frequency", "*", "*"), None),
    "JMP": (intervals("Temp (C),Start Time,End Time,Count", "", ""), None),
    "R": (intervals("Temp (C),time1,time2,count", "NA", "NA"), None),
    "R with Inf": (intervals("Temp (C),left,right,count", "Inf"), None),
    "ReliaSoft": (
        csv(
            "Number in State,Last Inspected,State F or S,State End Time,Temp (C)",
            [(n, s if e else 0, "F" if e else "S", e or s, t) for t, s, e, n in endings() if n],
        ),
        None,
    ),
}


def inspections(data):
    return sorted(zip(data.stresses[:, 0], data.last_good, data.time, data.devices, data.failures, strict=True))


@pytest.mark.parametrize("upside_down", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_inspections_and_says_so(form, upside_down):
    content, counts = FORMS[form]
    header, *rows = content.splitlines()
    data = read_data(b"\n".join([header, *(rows[::-1] if upside_down else rows)]), ReadOptions(counts=counts))
    assert inspections(data) == [row[:5] for row in history()]
    assert data.device_count() == 2 * SIZE
    assert "same units" in " ".join(data.notes)


def test_an_exact_chain_proves_itself_and_the_user_can_overrule_it():
    content = csv("Hours,Tested,Failed", [(100, 30, 2), (200, 28, 3), (400, 25, 5), (800, 20, 7)])
    assert read_data(content).device_count() == 30
    assert read_data(content, ReadOptions(counts="separate")).device_count() == 103


def test_unproved_counts_stay_separate_until_the_user_says_otherwise():
    assert load("new_at_each_readout").readouts is None


def test_serial_numbers_that_restart_in_each_oven_are_no_repeats():
    random = np.random.default_rng(0)
    rows = [
        (number, heat, time, "Fail" if random.random() < time / 1200 else "Pass")
        for heat in NEW
        for time in TIMES
        for number in range(1, 11)
    ]
    data = read_data(csv("Serial,Temp (C),Hours,Result", rows))
    assert data.readouts is None
    assert data.device_count() == len(rows)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"Hours,Tested,Cumulative failures\n100,20,3\n200,20,2\n400,20,6", r"(?i)line 3.*below the running total"),
        (b"Hours,At risk,Failed\n100,20,3\n200,17,2\n400,16,1\n800,15,2", r"(?i)line 4.*more than were still good"),
        (b"Hours,Tested,New failures\n100,10,6\n200,10,5", r"(?i)line 3.*more failures than"),
        (serial_log() + b"\nSN4100,85,400,Pass", rf"(?i)line {len(serial_log().splitlines()) + 1}\b.*passes after"),
        (b"Start,End,Count\n0,100,2\n150,150,1\n200,*,9", r"exact failure times.*Minitab"),
        (b"Start,End,Count\n0,100,2\n50,170,1\n120,300,3\n300,*,9", r"overlap irregularly.*Minitab"),
        (b"Start,End,Count\n0,100,2\n200,100,1\n200,*,9", r"(?i)line 3.*ends before it starts"),
    ],
    ids=["falls", "grows", "too many", "passes again", "exact", "overlap", "backwards"],
)
def test_impossible_histories_and_other_kinds_of_data_are_refused(content, words):
    with pytest.raises(InputError, match=words):
        read_data(content)


def test_intervals_without_counts_are_a_unit_each_and_say_so():
    data = read_data(b"Start,End,Count\n0,100,\n100,200,\n200,*,\n200,*,")
    assert data.device_count() == 4
    assert "each row was read as one unit" in " ".join(data.notes)


@pytest.mark.parametrize("counts", [None, "new", "cumulative"])
def test_survivors_of_a_starting_size_are_always_a_running_total(counts):
    content = b"Start,End,Tested,Survivors\n0,100,20,18\n100,200,20,15\n200,400,20,8"
    assert read_data(content, ReadOptions(counts=counts)).failures.tolist() == [2, 3, 7]


def test_a_life_tables_starts_say_which_rows_follow_the_same_units():
    table = "Start,End,At risk,Failed\n0,100,40,2\n100,200,38,5\n0,400,20,9\n{},300,33,4"
    data = read_data(table.format(200).encode())
    assert data.last_good.tolist() == [0, 100, 0, 200]
    assert data.device_count() == 60
    with pytest.raises(InputError, match=r"(?i)line 5.*no other at this condition ends there"):
        read_data(table.format(100).encode())


def test_a_life_table_may_have_no_failures():
    data = read_data(b"Start,End,At risk,New failures\n0,100,40,0\n100,200,38,0")
    assert data.last_good.tolist() == [0, 100]
    assert data.device_count() == 40
