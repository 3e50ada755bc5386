"""Loggers' files. All readings are simulated."""

import io
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.logs import DATA, ageing, depot
from oneshot_core import InputError, ReadOptions, read_data, read_profile
from oneshot_core.reading import AmbiguousFileError

TEMP, HUMIDITY = DATA.stress_names
PART = ReadOptions(part_year=True)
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
    "year first": (ISO[0], "{t:%y.%m.%d %H:%M:%S},{c}"),
    "time first": (ISO[0], "{t:%H:%M:%S %d/%b/%Y},{c}"),
    "no-break space": (ISO[0], "{t:%m/%d/%Y %I:%M}\u202f{t:%p},{c}"),
    "short zone": (ISO[0], "{t:%Y-%m-%d %H:%M} GMT+1,{c}"),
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


def profile(rows, header=ISO[0], data=DATA, encoding="utf-8", **fields):
    content, options = "\r\n".join([header, *rows]).encode(encoding), replace(PART, **fields)
    return read_profile(content, data, options=options)[data.stress_names[0]]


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


def test_readings_above_another_header_are_refused():
    rows = [*rows_of()[:48], "Time,Battery (V),Temp (°C)", *rows_of("{t:%Y-%m-%d %H:%M},3.6,{c}")[48:]]
    with pytest.raises(InputError, match="readings above line 50 have another header"):
        profile(rows)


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
    assert shares(read_profile(book.getvalue(), DATA, options=PART)[TEMP]) == USUAL
    assert (
        shares(read_profile(pd.DataFrame(READINGS, columns=["Time", "Temp (°C)"]), DATA, options=PART)[TEMP]) == USUAL
    )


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
        ("-99.9", "code for no reading"),
        ("-95", "no store"),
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


def answers(rows, header=ISO[0], **fields):
    """The question that a log raises, as the options that each answer changes."""
    with pytest.raises(AmbiguousFileError) as asked:
        profile(rows, header, **fields)
    question = asked.value.question
    return {label: {question.option: getattr(options, question.option)} for label, options in question.answers}


def test_two_columns_of_sensors_are_asked_about():
    rows, header = rows_of("{t:%Y-%m-%d %H:%M},10,{c}"), "Time,Temp (°C),Roof (°C)"
    found = {label: shares(profile(rows, header, **fields)) for label, fields in answers(rows, header).items()}
    assert found == {"“Temp (°C)”": {10: 1}, "“Roof (°C)”": USUAL}


@pytest.mark.parametrize("name", ["Transmitter", "Where"])
@pytest.mark.parametrize("in_blocks", [False, True])
def test_two_sensors_in_turn_are_never_blended_unasked(name, in_blocks):
    roof, cellar = rows_of("Roof,{t:%Y-%m-%d %H:%M},{c}"), rows_of("Cellar,{t:%Y-%m-%d %H}:04,10")
    rows = roof + cellar if in_blocks else [row for pair in zip(roof, cellar, strict=True) for row in pair]
    found = profile(rows, header := f"{name},{ISO[0]}", **answers(rows, header)["“Roof”"])
    assert shares(found) == USUAL
    assert "Other rows, not used: 240" in found.source


def test_two_exports_of_the_same_days_are_asked_about():
    rows = [*rows_of(), ISO[0], *rows_of("{t:%Y-%m-%d %H:%M},10")]
    assert shares(profile(rows, **answers(rows)["The rows from line 2"])) == USUAL


def test_a_status_that_changes_now_and_then_is_no_sensor():
    rows = [f"{row},{'Alarm' if row.endswith('40.0') else 'OK'}" for row in rows_of()]
    assert shares(profile(rows, f"{ISO[0]},State")) == USUAL


def test_numbers_name_sensors_only_under_a_name_for_them():
    rows = [f"{row},{k % 2 + 1}" for k, row in enumerate(rows_of())]
    assert "“1”" in answers(rows, f"{ISO[0]},Channel")
    assert [shares(profile(rows, f"{ISO[0]},{name}")) for name in ("Wind", "Logger battery (V)")] == [USUAL] * 2


def test_a_code_can_be_declared_as_no_reading():
    rows = with_cell(3, "-99.9")
    (fields,) = answers(rows).values()
    assert "missing from 1 of" in profile(rows, **fields).source


def daily(days, start=datetime(2023, 1, 1)):
    return [f"{start + timedelta(days=day):%Y-%m-%d},20" for day in days]


@pytest.mark.parametrize("days", [range(90), range(270), [*range(150), *range(365, 515), *range(730, 880)]])
def test_a_log_that_misses_a_season_is_used_only_on_request(days):
    assert list(answers(daily(days), part_year=False).values()) == [{"part_year": True}]
    assert "harshest season" in " ".join(profile(daily(days)).cautions)


@pytest.mark.parametrize("days", [range(280), range(0, 365, 7), [*range(180), *range(545, 730)]])
def test_a_log_of_most_of_the_year_needs_no_request(days):
    assert profile(daily(days), part_year=False).values == (20,)


def test_months_on_their_first_day_are_not_taken_for_days():
    rows = [f"01/{month:02}/{year},{month}" for year in (2022, 2023) for month in range(1, 13)]
    assert "over 730 days" in profile(rows, part_year=False).source
    one_year = answers(rows[:12])
    assert [profile(rows[:12], **fields).source.split(" over ")[1][:7] for fields in one_year.values()] == [
        "365 day",
        "12 days",
    ]


@pytest.mark.parametrize("form", ["[h]:mm:ss", "h:mm:ss"])
def test_a_spreadsheets_elapsed_times(form):
    book = io.BytesIO()
    with xlsxwriter.Workbook(book) as workbook:
        sheet, shown = workbook.add_worksheet(), workbook.add_format({"num_format": form})
        sheet.write_row(0, 0, ["Elapsed", "Temp (°C)"])
        for hour, (_, reading) in enumerate(READINGS):
            sheet.write(hour + 1, 0, hour / 24, shown)
            sheet.write(hour + 1, 1, reading)
    found = read_profile(book.getvalue(), DATA, options=PART)[TEMP]
    assert (shares(found), "over 10 days" in found.source) == (USUAL, True)


@pytest.mark.parametrize("index", [pd.DatetimeIndex([t for t, _ in READINGS]), pd.to_timedelta(range(240), "h")])
def test_the_times_may_be_a_frames_index(index):
    found = read_profile(pd.DataFrame({"Temp (°C)": [c for _, c in READINGS]}, index), DATA, options=PART)[TEMP]
    assert (shares(found), "over 10 days" in found.source) == (USUAL, True)


def test_a_log_in_another_encoding_is_read_once_that_is_named():
    content = "\n".join(["時刻,温度 (℃)", *rows_of()]).encode("cp932")
    assert shares(read_profile(content, DATA, options=replace(PART, encoding="cp932"))[TEMP]) == USUAL


def test_two_stresses_stay_paired():
    found = read_profile(b"Hours,RH (%),Temp (C)\n0,80,10\n1,30,40\n2,80,10\n3,80,10", DATA, options=PART)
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
        read_profile(content, DATA, options=PART)


def test_a_spreadsheets_days_give_the_length_and_bare_numbers_do_not():
    assert "covers 10 days" in profile([f"{45000 + k / 24:.6f},20" for k in range(240)], "Date,Temp (°C)").cautions[0]
    assert "have no unit" in profile(rows_of("{k},{c}")).cautions[0]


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
    found = list(read_profile("\n".join([f"Hours,Temp (C),{header}", *rows]).encode(), DATA, options=PART).values())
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
        assert sum(next(iter(read_profile(text.encode(), DATA, options=PART).values())).shares) == pytest.approx(1)
