"""What the report and the workbook say. tests/dashboard/test_printed_report.py counts the pages."""

import html
import io
import re
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook
from report_cases import DAMP, IGNITERS, IN_STORE, IN_THE_DAMP, KINDS, LONG, TEN_YEARS, analysed, case, report
from support import MARKUP, path_of

from oneshot_core.analysis.edits import Edit
from oneshot_core.presentation import formats
from oneshot_core.presentation.exports.report import html_report
from oneshot_core.presentation.exports.workbook import excel_workbook
from oneshot_core.reading import ReadOptions

STRAY = {"use": {"Temperature (°C)": 60}, "time": 1000.0, "required": 0.88}


def body(page):
    return page.rpartition("<body>")[2]


def words(markup):
    text = re.sub(r"<script.*?</script>", " ", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())


def pages(kind, appendix=True):
    """The text of the page that is signed, of the record, and of what follows that up to the appendix."""
    main = body(report(kind, appendix)).partition('<div id="appendix">')[0]
    first, _, rest = main.partition('<div id="body">')
    record, heading, basis = re.split(r"(<h2>(?:Behind the claim|The model|Without a model))", rest, maxsplit=1)
    return [words(first), words(record), words(heading + basis)]


def workbook(kind, **changes):
    source, settings, outcome = analysed(kind)
    book = CalamineWorkbook.from_filelike(io.BytesIO(excel_workbook(source, replace(settings, **changes), outcome)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def rounded_down(low):
    return formats.probability(low, formats.DOWN)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_report_addresses_nobody_and_has_no_stray_words(kind):
    text = words(re.sub(r"<td>oneshot .*?</td>", "", body(report(kind))))
    assert re.findall(r"\b(?:you|your|yours|readings?|nan|inf)\b|--[a-z]", text, re.IGNORECASE) == []


@pytest.mark.parametrize(
    ("kind", "verdict"),
    [
        ("met", "✓ Requirement met At Oven 25 °C, reliability at 10 years"),
        ("not met", "✕ Requirement not demonstrated"),
        ("pooled lots", "That is for Supplier West, which stands out."),
        ("nothing failed", "✓ Requirement met At Temp 25 °C"),
        ("claim alone", "! Requirement met, subject to cautions"),
        ("refusal", "No claim can be made No lifetime model can be estimated."),
        ("no requirement", "No verdict: no requirement was given"),
        ("no mission", "No verdict: no mission time was given"),
        ("no use", "No claim can be made No use condition was given"),
    ],
)
def test_page_one_gives_the_verdict_in_words(kind, verdict):
    assert verdict in pages(kind)[0]


def test_page_one_quotes_no_reliability_but_the_claim_the_requirement_and_the_estimate():
    analysis, front = analysed("met")[2], pages("met")[0]
    front = re.sub(r"p = [\d.]+|Robustness 0.5|[\d.]+ eV( \(.*?\))?|One group turns.*?requirement", "", front)
    estimate = formats.probability(analysis.lead.value(analysis.fit))
    assert set(re.findall(r"\b0\.\d+", front)) == {rounded_down(analysis.claim.lower_bound), "0.9", estimate}


def test_the_claim_under_an_alternative_is_given_once_behind_the_claim():
    claim = analysed("met")[2].claim
    low = rounded_down(claim.under(claim.claimant.assumptions[0]))
    assert [page.count(low) for page in pages("met")] == [0, 0, 1]


@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("met", "Life follows Arrhenius in Oven Cannot tell"),
        ("crowded", "is 3 eV Contradict it (p < 0.0001); the claim allows for that"),
        ("pooled lots", "The suppliers are alike Contradict it (p < 0.0001); the claim allows for that"),
    ],
)
def test_page_one_says_what_the_data_say_of_an_assumption(kind, row):
    assert row in pages(kind)[0]


@pytest.mark.parametrize("kind", ["met", "not met"])
def test_the_worst_bound_with_a_group_left_out_is_the_claims_throughout(kind):
    worst = min(analysed(kind)[2].claim.without_each.lows)
    assert re.findall(r"at worst ([\d.]+\d)", words(body(report(kind)))) == [rounded_down(worst)]
    tabled = [cell for row in workbook(kind)["Influence"] for cell in row if isinstance(cell, float)]
    assert min(tabled) == pytest.approx(worst)


def test_a_service_life_that_is_the_claim_reads_as_the_claim():
    front = pages("no mission")[0]
    assert re.findall(r"up to an age of ([\d,]+)", front) == re.findall(r"is at least ([\d,]+)", front) != []


@pytest.mark.parametrize(
    "record",
    [
        "Line 10 (Temp 75 °C, RH 60 %, Lot A, 4000 h) 6 of 20 The chamber tripped overnight.",
        "Line 27 (Temp 60 °C, RH 85 %, Lot B, 4000 h) 1 of 20 No reason was given.",
        "5 No-fires 2 1",
        "50 Line deleted B; (empty)",
        "Log-logistic lives Not seen in this family of igniters.",
        "Were the same units inspected again? No",
    ],
)
def test_the_record_follows_page_one(record):
    assert record in pages("crowded")[1]


def test_page_one_says_that_the_analyst_changed_something():
    assert "excluded lines 10 and 27; edited lines 5 and 50; set aside log-logistic lives." in pages("crowded")[0]


def front(source, settings, outcome):
    return words(body(html_report(source, replace(settings, appendix=False), outcome).decode())).partition("Approved")[
        0
    ]


def test_page_one_says_what_a_filter_left_out():
    filtered = case(DAMP, ReadOptions(steps=False, filters=(("Lot", "A"),)), **IN_THE_DAMP)
    assert "The analyst counted only the rows where “Lot” is “A”." in front(*filtered)


def test_page_one_says_which_lines_were_left_out_as_not_data():
    shorter = case(IGNITERS, ReadOptions(skip_lines=(13,)), **IN_STORE)
    assert "The analyst left out line 13 as not data." in front(*shorter)


def test_page_one_names_the_lot_that_sets_the_claim():
    lot = analysed("crowded")[2].claim.found.quantity.use["Lot"]
    assert f"Lot {lot}, reliability at 10 years is at least" in pages("crowded")[0]


def test_page_one_gives_the_energy_and_the_acceleration_and_no_beta():
    assert re.search(r"energy for Oven is 0\.84 eV \(90% .*At Oven 100 °C, devices age 698 times", pages("met")[0])
    assert "Robustness 0.5" in pages("met")[0]
    assert "β" not in pages("met")[0]


@pytest.mark.parametrize(("name", "asked"), [("good_igniters", IN_STORE), ("simulated_stray_failures", STRAY)])
def test_page_one_names_a_group_that_turns_the_verdict_either_way(name, asked):
    whole = case(path_of(name), **asked)
    line, low = re.search(r"turns the verdict: without line (\d+) .*?would be ([\d.]+\d)", front(*whole)).groups()
    without = case(path_of(name), excluded=(int(line),), **asked)[2].claim
    assert (without.met, rounded_down(without.lower_bound)) == (not whole[2].claim.met, low)


def test_page_one_names_no_group_if_none_turns_the_verdict():
    assert "turns the verdict" not in front(*case(IGNITERS, **IN_STORE | {"required": 0.5}))


def test_a_tested_value_is_among_the_reports_tests():
    page = html_report(*case(IGNITERS, tested_values={"a1": 0.8}, **IN_STORE)).decode()
    assert "Is the activation energy for Oven 0.8 eV?" in words(body(page))


def test_a_caution_on_page_one_names_no_flag_even_for_a_column_with_brackets():
    page = front(*case(IGNITERS, known={"energy:Oven (°C)": (0.7, 1.0)}, **IN_STORE))
    assert "Say where it comes from, for the report." in page


def test_repeated_inspections_are_recorded():
    assert "Yes: each unit counts once" in pages("repeated")[1]


def test_the_appendix_can_be_left_out():
    assert "Appendix" in words(body(report("met")))
    assert "appendix" not in words(body(report("long", appendix=False))).lower()
    assert "Intervals" in workbook("met")
    assert "Intervals" not in workbook("met", appendix=False)


def test_text_that_is_cut_is_whole_where_the_report_says():
    front, record, _ = pages("long", appendix=False)
    assert front.count("[in full on page 2]") == 5
    assert record.count(LONG.strip()) == 5 + 18
    assert [LONG.strip()] * 18 == [
        row[2]
        for row in workbook("long", appendix=False)["The test and its record"]
        if row[0:1] and "Line " in str(row[0])
    ]


def test_the_workbook_has_the_claim_and_the_service_life_as_numbers():
    analysis, rows = analysed("met")[2], {row[0]: row[1] for row in workbook("met")["Conclusion"]}
    assert rows["Reliability at 10 years"] == pytest.approx(analysis.claim.lower_bound)
    assert rows["Service life (years)"] == pytest.approx(10 * analysis.service_life_claim.lower_bound / TEN_YEARS)


def test_typed_text_stays_text():
    source, settings, outcome = analysed("met")
    text = f"{MARKUP} </script>"
    typed = replace(settings, title=text, item=text, reference=text, prepared_by=text, remarks=text, appendix=False)
    edited = replace(source, name=f"{text}{IGNITERS.suffix}", edits=(Edit(2, text, text, text),))
    markup = body(html_report(edited, typed, outcome).decode())
    assert "<img" not in markup
    assert markup.count("</script>") == markup.count("<script")
    assert text in words(markup)
