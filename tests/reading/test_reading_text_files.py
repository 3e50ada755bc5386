"""Text files: encodings, separators, clutter and limits. All data are made up."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from oneshot_core.basics import InputError
from oneshot_core.reading import MAX_BYTES, ReadOptions, Table, interpret, load_table, read_data

FILES = Path(__file__).parent / "files"
CLEAN = "Time (h),Temp (°C),Tested,Failed\n500,62.5,20,2\n1000,85,20,5\n1500,85,20,9\n"
FAULTY = {"blank_failure_count.csv", "more_failures_than_devices.csv", "status_zero_or_one.csv"}


def assert_same_as_clean(data):
    assert data.time.tolist() == [500, 1000, 1500]
    assert data.stresses.tolist() == [[62.5], [85], [85]]
    assert data.devices.tolist() == [20, 20, 20]
    assert data.failures.tolist() == [2, 5, 9]


@pytest.mark.parametrize("name", sorted({path.name for path in FILES.iterdir()} - FAULTY))
def test_each_sample_file_gives_the_same_study_without_notes(name):
    data = read_data(FILES / name)
    assert data.time.tolist() == [500, 1000, 1500] * 3
    assert data.stresses[:, 0].tolist() == [62.5] * 3 + [85] * 3 + [107.5] * 3
    assert data.devices.tolist() == [20] * 9
    assert data.failures.tolist() == [2, 5, 9, 4, 10, 13, 9, 15, 18]
    assert data.notes == ()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("blank_failure_count.csv", "Line 4, column “failures”: The cell is empty"),
        ("more_failures_than_devices.csv", "Line 7, column “failures”: “25” is more than the 20"),
        ("status_zero_or_one.csv", "“status” holds “1” and “0”.*\n.*--failed-value"),
    ],
)
def test_faulty_sample_files_are_refused_with_the_cause(name, message):
    with pytest.raises(InputError, match=message):
        read_data(FILES / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_keep_the_degree_sign(encoding):
    data = read_data(CLEAN.encode(encoding))
    assert_same_as_clean(data)
    assert (data.stress_names, data.stress_units, data.time_unit) == (("Temp (°C)",), ("°C",), "h")


@pytest.mark.parametrize("encoding", ["cp850", "mac_roman", "cp932"])
def test_other_encodings_are_read_once_they_are_named(encoding):
    assert read_data(CLEAN.encode(encoding), ReadOptions(encoding=encoding)).stress_names == ("Temp (°C)",)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_word_with_an_accent_in_every_row_does_not_mislead_the_decoder(encoding):
    text = "Hours,Result,Note\n" + "500,Pass,PassPrüfdauer µA\n500,Fail,€\n" * 40
    assert load_table(text.encode(encoding)).rows[0][2] == "PassPrüfdauer µA"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "\t\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.upper(),
        "sep=:\n" + CLEAN.replace(",", ":"),
        "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
        "Time to failure, by temperature\nOperator:,Kim\nLot,12\n\n# made up\n" + CLEAN,
        CLEAN + "\nTotal,,60,16\nChecked by:,Kim\nEnd of report\n",
        CLEAN + ",,60,16\n",
        CLEAN.replace("1000,", "Subtotal,,20,2\n" + CLEAN.splitlines()[0] + "\n1000,"),
        "Time,Temp,Tested,Failed\nh,°C,pcs,pcs\n" + CLEAN.partition("\n")[2],
        "Time,Temp,Number,\n,,tested,failed\n" + CLEAN.partition("\n")[2],
        ",time,temp,n,failed\n0,500,62.5,20,2\n1,1000,85,20,5\n2,1500,85,20,9\n",
        '"time" "temp" "n" "failed"\n"1" 500 62.5 20 2\n"2" 1000 85 20 5\n"3" 1500 85 20 9\n',
        "# time temp n failed\n5.0e+02 6.25e+01 20 2\n1.0e+03 8.5e+01 20 5\n1.5e+03 8.5e+01 20 9\n",
        "   time  Oven temp   n  failed\n0   500       62.5  20       2\n"
        "1  1000       85.0  20       5\n2  1500       85.0  20       9\n",
        "Study, made up\n\nTest time  Oven temp  Units tested  Failed\n---------  ---------  ------------  ------\n"
        "      500       62.5            20       2\n     1000         85            20       5\n"
        "     1500         85            20       9\n",
        CLEAN.replace("(", "（").replace(")", "）"),
        "|time|temp|n|failed|\n|---|---|---|---|\n|500|62.5|20|2|\n|1000|85|20|5|\n|1500|85|20|9|\n",
        'time,temp,n,failed,notes\n500,62.5,20,2,"two\nlines"\n1000,85,20,5,total loss\n1500,85,20,9,a, b\n',
    ],
)
def test_ordinary_layouts_read_as_the_clean_file(text):
    data = read_data(text.encode())
    assert_same_as_clean(data)
    assert data.notes == ()


def test_lines_are_those_of_the_users_file():
    table = load_table(b'sep=,\nTitle\n\ntime,n,failed,notes\n5,20,2,"a\nb"\n\n# pause\n10,20,3,\nTotal,40,5,\n')
    assert table.lines == (5, 9)
    assert table.skipped == ((2, "above the header"), (8, "a comment"), (10, "a totals row"))
    json.dumps(asdict(table))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN + "Total,,60,17\n", "given as “17” (line 5)"),
        ("time,n,failed\n5,20,2\noven drifted to 105 C\n9,20,4\n", "(line 3)"),
        (CLEAN + "2000,85,0,0\n", "0 devices tested were set aside (line 5)"),
    ],
)
def test_clutter_that_could_change_the_answer_gets_a_note(text, note):
    (only,) = read_data(text.encode()).notes
    assert note in only


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,n,failed,temp\n500,20,2,62,5\n1000,20,4,85\n", "Line 2: .* do not line up"),
        ("time,n,failed,notes\n500,20,2,\n1,000,20,4,\n", "Line 3: .* do not line up"),
        ("time temp n failed lot\n500 60 20 2 1\n1000 85 20 1\n500 85 20 4 1\n", "Line 3: .* do not line up"),
        ('time,n,failed,notes\n5,20,2,"\n10,20,3,\n15,20,4,"\n', "Line 2: A quotation mark"),
        ("time,n,failed\n5,20,2\n10;20;3\n15,20,4\n", "Line 3, column “time”"),
        ("time,n,failed\n5,20,2\nfailed,n,time\n3,20,10\n", "Line 3: This is the header of a second table"),
        ("", "empty"),
        ("time,n,failed\n", "no rows"),
        ("%PDF-1.7\n1 0 obj\n", "not a table"),
        ("time,n,failed\n" + "1,2,1\n" * 100_001, "more than 100,000 rows"),
        ("1," * 600, "more than 500 columns"),
    ],
    ids=lambda value: value[:30],
)
def test_files_that_would_be_misread_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_data(text.encode())


def test_mending_a_split_number_in_the_table_clears_its_problem():
    table = load_table(b"time,n,failed,temp\n500,20,2,62,5\n1000,20,4,85\n")
    mended = replace(table, rows=(("500", "20", "2", "62.5", ""), table.rows[1]))
    assert interpret(mended).require().stresses.tolist() == [[62.5], [85]]


def test_a_typed_table_may_have_blank_rows_and_stray_spaces():
    table = Table(("time", "devices", "failures"), (("", "", ""), (" 5 ", "20", "2"), ()), (1, 2, 3))
    assert interpret(table).require().lines.tolist() == [2]


def test_a_table_without_a_header_keeps_its_first_row():
    options = ReadOptions(roles=(("Column 2", "time"),))
    assert read_data(b"A1,500 h,Fail\nA2,500 h,Pass\nA3,500 h,Pass\n", options).devices.tolist() == [3]


def test_the_container_can_be_overruled():
    content = "time;n;failed\n1;2;1\nВремя;n;failed\n5;20;2\n".encode("cp1251")
    options = ReadOptions(encoding="cp1251", separator=";", header_line=3, skip_lines=(2,), roles=(("время", "time"),))
    data = read_data(content, options)
    assert (data.time_name, data.time.tolist()) == ("Время", [5])


@pytest.mark.parametrize(
    "options",
    [
        ReadOptions(encoding="hex"),
        ReadOptions(separator="x"),
        ReadOptions(header_line=99),
        ReadOptions(decimal="'"),
    ],
)
def test_impossible_options_are_input_errors(options):
    with pytest.raises(InputError):
        read_data(CLEAN.encode(), options)


def test_missing_and_oversized_files_are_input_errors(tmp_path):
    path = tmp_path / "results.csv"
    for unreadable in (path, tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read_data(unreadable)
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than 20 MB"):
        read_data(path)
