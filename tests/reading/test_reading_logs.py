"""Loggers' files. All readings are simulated."""

import io
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.logs import DATA, ageing, depot
from oneshot_core import InputError, read_data, read_profile

TEMP, HUMIDITY = DATA.stress_names
# 20.5 °C from 28 January for 18 hours a day, and 40 °C for the other six.
READINGS = [(datetime(2024, 1, 28) + timedelta(hours=k), 40.0 if 12 <= k % 24 < 18 else 20.5) for k in range(240)]
ISO = "Time,Temp (°C)", "{t:%Y-%m-%d %H:%M:%S},{c}"
FORMS = {
    "iso": ISO,
    "zone": ("timestamp,temperature_c", "{t:%Y-%m-%dT%H:%M:%S}.000+01:00,{c}"),
    "utc": ("timestamp,temp_c", "{t:%Y-%m-%dT%H:%M:%S}Z,{c}"),
    "american": (
        '"Plot Title: Bunker 4"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 1077, SEN S/N: 1077)","Stopped"',
        "{k},{t:%m/%d/%y %I:%M:%S %p},{f:.3f},",
    ),
    "german": (
        "Gerät;T174\nStart;28.01.2024 00:00\nMaximum;40,0\n\nNr;Datum;Uhrzeit;Temperatur [°C]",
        "{k};{t:%d.%m.%Y};{t:%H:%M};{comma}",
    ),
    "alarms": ("Depot,Time,Celsius(°C),High Alarm,dew point(°C),Serial Number", "{k},{t:%d/%m/%Y %H:%M},{c},60,5"),
    "row of units": ("Date\tTime\tCh1\n\t\t°F", "{t:%d-%b-%Y}\t{t:%H:%M}\t{f:.1f}"),
    "unit column": ("Date/Time,Value,Unit", "{t:%m/%d/%Y %H:%M},{f:.1f},F"),
    "unit column first": ("Date/Time,Unit,Value", "{t:%m/%d/%Y %H:%M},F,{f:.1f}"),
    "unit in cells": ("Time,Reading", "{t:%a %b %d %H:%M:%S %Y},{c} °C"),
    "unit in preamble": ("Scale: Fahrenheit\nTime,Temperature", "{t:%Y/%m/%d %H:%M},{f:.1f}"),
    "kelvin": ("Elapsed (h),T (K)", "{k},{kelvin:.2f}"),
    "epoch": ("unix_time,Temp C", "{epoch},{c}"),
    "compact": ("MESS_DATUM;Temp (°C)", "{t:%Y%m%d%H};{c}"),
    "time of day": ("Time,Temp (°C)", "{t:%H:%M},{c}"),
    "aligned": ("Date        Time    Temp (°C)", "{t:%Y-%m-%d}  {t:%H:%M}   {c}"),
    "settings first": ("Logger,Bunker 4\nInterval,1 h\n\nNo.,Time,Temp (°C)", "{k},{t:%Y-%m-%d %H:%M},{c}"),
    "summary first": ("Alarm time,Temp (°C)\n2024-01-28 12:00,40\n2024-01-29 12:00,40\n\nTime,Temp (°C)", ISO[1]),
}


def rows_of(form=ISO[1], readings=READINGS):
    return [
        form.format(
            k=k,
            t=t,
            c=c,
            f=1.8 * c + 32,
            kelvin=c + 273.15,
            comma=str(c).replace(".", ","),
            epoch=1706400000 + 3600 * k,
        )
        for k, (t, c) in enumerate(readings)
    ]


def profile(rows, header=ISO[0], data=DATA, encoding="utf-8"):
    return read_profile("\r\n".join([header, *rows]).encode(encoding), data)[data.stress_names[0]]


def shares(found):
    return dict(zip(found.values, found.shares, strict=True))


def with_cell(row, cell):
    rows = rows_of()
    rows[row] = f"{rows[row].split(',')[0]},{cell}"
    return rows


USUAL = pytest.approx({20.5: 0.75, 40: 0.25})


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_profile(name):
    header, form = FORMS[name]
    found = profile(rows_of(form), header)
    assert shares(found) == USUAL
    assert [caution.partition(",")[0] for caution in found.cautions] == ["The log covers 10 days"]


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
def test_encodings(encoding):
    assert shares(profile(rows_of(), encoding=encoding)) == USUAL


def test_newest_first_a_repeated_header_and_a_footer():
    rows = rows_of()[::-1]
    assert shares(profile([*rows[:50], ISO[0], *rows[50:], "Maximum,40", "End of report"])) == USUAL


def test_a_remark_among_the_rows_is_no_header():
    rows = rows_of()
    assert shares(profile([*rows[:15], "Door opened,temperature rising", *rows[15:]])) == USUAL


def test_readings_above_another_header_get_a_caution():
    rows = [*rows_of()[:48], "Time,Battery (V),Temp (°C)", *rows_of("{t:%Y-%m-%d %H:%M},3.6,{c}")[48:]]
    assert "the rows above it were not read" in profile(rows).cautions[0]


def test_many_missing_readings_get_a_caution():
    rows = [row.replace(",40.0", ",") if k % 2 else row for k, row in enumerate(rows_of())]
    assert "missing from 30 of" in profile(rows).cautions[0]


def test_converted_readings_are_rounded_outwards():
    assert profile(["0,23.2", "1,109.7"], "Hours,Temp (°F)").values == (-4.889, 43.17)


def test_a_workbook_and_a_frame():
    book = io.BytesIO()
    with xlsxwriter.Workbook(book, {"default_date_format": "dd/mm/yy hh:mm"}) as workbook:
        workbook.add_worksheet("Summary").write_row(0, 0, ["Serial", 1077])
        sheet = workbook.add_worksheet("Readings")
        for number, row in enumerate([("Time", "Temp (°C)"), *READINGS]):
            sheet.write_row(number, 0, row)
    assert shares(read_profile(book.getvalue(), DATA)[TEMP]) == USUAL
    assert shares(read_profile(pd.DataFrame(READINGS, columns=["Time", "Temp (°C)"]), DATA)[TEMP]) == USUAL


def test_readings_weigh_by_their_duration():
    minutes = [*range(0, 1200, 60), *range(1200, 1500)]
    found = profile([f"{minute},{20 if minute < 1200 else 50}" for minute in minutes], "Minutes,Temp (°C)")
    assert shares(found) == pytest.approx({20: 0.8, 50: 0.2})
    assert not any("gap" in caution for caution in found.cautions)


def test_a_gap_is_left_out_and_named():
    found = profile(rows_of(readings=READINGS[:48] + READINGS[120:]))
    assert shares(found) == USUAL
    assert "a gap of 3.04 days after line 49. The missing 30%" in found.cautions[0]


def test_a_mistyped_year_leaves_a_readable_share_missing():
    found = profile(rows_of(readings=[*READINGS, (datetime(2042, 2, 7), 20.5)]))
    assert "The missing 99% of the time" in found.cautions[0]


@pytest.mark.parametrize("cell", ["", "---", "NaN", "N/A", "#N/A"])
def test_a_missing_reading_is_named(cell):
    found = profile(with_cell(3, cell))
    assert shares(found) == USUAL
    assert "missing from 1 of the log's 240 rows, first on line 5" in found.source


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("-999", "code for no reading"),
        ("-127", "no store"),
        ("850", "no store"),
        (">85", "not a number"),
        ("3 V", "in V"),
    ],
)
def test_an_impossible_reading_is_refused_by_line(cell, cause):
    with pytest.raises(InputError, match=f"Line 102, column “Temp \\(°C\\)”: .*{cause}"):
        profile(with_cell(100, cell))


def test_lines_are_counted_through_a_long_log():
    rows = [f"{k},20.{k % 7}" for k in range(90_000)]
    rows[80_000] = "80000,hot"
    with pytest.raises(InputError, match="Line 80002,"):
        profile(rows, "Seconds,Temp (°C)")


@pytest.mark.parametrize("stamp", ["2024-02-31 04:00:00", ""])
def test_a_reading_needs_its_time(stamp):
    rows = rows_of()
    rows[100] = f"{stamp},55"
    with pytest.raises(InputError, match="Line 102, column “Time”"):
        profile(rows)


def test_a_decimal_comma_between_commas_is_refused():
    with pytest.raises(InputError, match="split at a comma"):
        profile(rows_of("{t:%Y-%m-%d %H:%M},{comma}"))


def test_mixed_units_in_the_cells_are_converted_with_a_caution():
    found = profile(with_cell(12, "104 °F"))
    assert shares(found) == USUAL
    assert "was converted from °F to °C" in found.cautions[0]


def test_an_unmarked_change_of_scale_is_refused():
    with pytest.raises(InputError, match=r"Line 32, .*switched between °C and °F"):
        profile([f"{k},{68 + k % 3 if k < 30 else 21}" for k in range(60)], "Hours,Temp (°F)")


@pytest.mark.parametrize("again", ["Time,Temp (°F)", ",°F"])
def test_a_second_header_with_another_unit_is_refused(again):
    with pytest.raises(InputError, match=r"Line 102, .*From here on"):
        profile([*rows_of()[:100], again, *rows_of("{t:%Y-%m-%d %H:%M},{f:.1f}")[100:]])


def test_a_log_without_a_unit_is_taken_for_celsius_only():
    assert "taken to be in °C" in profile(rows_of(), "Time,Temp").cautions[0]
    with pytest.raises(InputError, match="has no unit, and the test is in °F"):
        profile(rows_of(), "Time,Temp", read_data(b"Hours,Temp (F),Tested,Failed\n9,160,20,1\n9,180,20,5"))


def test_a_test_without_a_unit_cannot_take_a_log_with_one():
    with pytest.raises(InputError, match="“Temp” has no unit"):
        profile(rows_of(), data=read_data(b"Hours,Temp,Tested,Failed\n9,60,20,1\n9,80,20,5"))


def test_of_two_sensors_the_hotter_is_used_unless_one_has_the_tests_name():
    rows = rows_of("{t:%Y-%m-%d %H:%M},10,{c}")
    found = profile(rows, "Time,Floor (°C),Roof (°C)")
    assert shares(found) == USUAL
    assert "“Roof (°C)” is the highest" in found.cautions[0]
    assert profile(rows, "Time,Temp (°C),Roof (°C)").values == (10,)


def test_two_stresses_stay_paired():
    found = read_profile(b"Hours,RH (%),Temp (C)\n0,80,10\n1,30,40\n2,80,10\n3,80,10", DATA)
    rows = zip(found[TEMP].values, found[HUMIDITY].values, found[TEMP].shares, strict=True)
    assert list(rows) == [(10, 80, 0.75), (40, 30, 0.25)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "No log was found"),
        (b"Temp (C),RH\n20,50\n21,50", "No log was found"),
        (b"Hours,Wind\n0,3\n1,4", "The log has no readings of"),
        (b"Hours,RH\n0,0.45\n1,0.5", "as a fraction"),
        (b"Hours,Temp (C)\n0,20", "two or more times"),
        (b"Hour,Temp (C)\n22,20\n23,20\n0,19\n1,18", "Line 4, .*goes back"),
    ],
)
def test_what_is_no_log_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_profile(content, DATA)


def test_a_spreadsheets_days_give_the_length_and_bare_numbers_do_not():
    assert "covers 10 days" in profile([f"{45000 + k / 24:.6f},20" for k in range(240)], "Date,Temp (°C)").cautions[0]
    assert "times have no unit" in profile(rows_of("{k},{c}")).cautions[0]


def test_daily_readings_get_a_caution():
    rows = [f"{datetime(2023, 1, 1) + timedelta(days=k):%d/%m/%Y},{k % 20}" for k in range(365)]
    (caution,) = profile(rows, "Date,Temp (°C)").cautions
    assert "24 h apart" in caution


@pytest.mark.parametrize(("header", "exponent", "most"), [("Other", 0, 1.004), ("RH (%)", 2.7, 1.07)])
@pytest.mark.parametrize("energy", [0.1, 0.7, 1.2])
def test_binning_never_understates_ageing_and_adds_little(header, exponent, most, energy):
    heat, humidity = (each.round(2) for each in depot(9000))
    held = np.append(np.random.default_rng(1).integers(1, 4, 8990), [2] * 10)
    rows = (f"{k},{a},{b}" for k, a, b in zip(held.cumsum() - held, heat, humidity, strict=True))
    found = list(read_profile("\n".join([f"Hours,Temp (C),{header}", *rows]).encode(), DATA).values())
    binned = ageing(np.array(found[0].values), np.array(found[-1].values), found[0].weights, energy, exponent)
    assert 1 <= binned / ageing(heat, humidity, held / held.sum(), energy, exponent) < most


CELLS = [
    "",
    "0",
    "1",
    "21,5",
    "-3.25",
    "1e300",
    "68 °F",
    "12:30",
    "25:00",
    "2024-01-05",
    "05/01/24 1:00 PM",
    "F",
    "x",
    '"',
]
NAMES = ["Time", "Date", "Hours", "Temp (°C)", "Temp", "RH (%)", "Unit", ""]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from(NAMES), max_size=3),
    st.lists(st.lists(st.sampled_from(CELLS + NAMES[:4]), max_size=4), max_size=4),
    st.sampled_from([";", "\t", "  "]),
    st.integers(0, 3),
)
def test_any_log_gives_shares_of_the_time_or_a_refusal(names, rows, separator, good):
    start = [[f"2024-01-0{day + 1}", "20", *["30"] * len(names)] for day in range(good)]
    text = "\n".join(map(separator.join, [["Time", "Temp (°C)", *names], *start, *rows]))
    with suppress(InputError):
        assert sum(next(iter(read_profile(text.encode(), DATA).values())).shares) == pytest.approx(1)
