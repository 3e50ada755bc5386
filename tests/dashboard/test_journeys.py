"""What a newcomer meets in real Chromium: the first screen, the keyboard, and three whole journeys."""

import csv
import io
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from support import FILES, path_of

PAGES = ["Estimate", "Intervals", "Tests", "Influence", "Models", "Report", "Plan"]
SCREEN = 768
WORDS_ABOVE = """chart => {
  const top = chart.getBoundingClientRect().top, words = [];
  const walker = document.createTreeWalker(chart.closest('[data-testid="stMain"]'), NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    const range = document.createRange();
    range.selectNode(node);
    const box = range.getBoundingClientRect(), isIcon = node.parentElement.closest('[translate="no"]');
    if (box.height && box.bottom <= top && !isIcon) words.push(...node.data.split(/\\s+/).filter(Boolean));
  }
  return words;
}"""
STOCKPILE = "Lot,Age (years),Tested,Failed\n" + "".join(
    f"{lot},{age},200,{failed}\n"
    for lot, counts in {"A": [2, 3, 2, 3, 8, 22, 48], "B": [3, 2, 3, 8, 24, 50, 86]}.items()
    for age, failed in zip(range(2, 16, 2), counts, strict=True)
)


def printed_report(user, browser, tmp_path):
    user.go("Report")
    # The click on the button is what ends the typing.
    user.page.get_by_role("textbox", name="Remarks").fill("Typed last")
    (tmp_path / "report.html").write_bytes(user.download("Report"))
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((tmp_path / "report.html").as_uri())
        assert page.pdf().startswith(b"%PDF")
        expect(page.locator("body")).to_contain_text("Approved by")
        expect(page.locator("body")).to_contain_text("Typed last")
        return page.locator("body").inner_text()


def bottom(locator):
    box = locator.bounding_box()
    return box["y"] + box["height"]


@pytest.mark.slow
def test_the_first_visit_shows_what_beta_does_and_a_click_on_the_chart_sets_it(visit):
    user = visit()
    expect(user.main).to_contain_text("This β discounts line 2")
    assert "data=Stray+failures" in user.page.url
    chart = user.main.locator(".js-plotly-plot").nth(1)
    expect(chart).to_contain_text("Truth")
    box = chart.locator(".nsewdrag").first.bounding_box()
    for share in (0.8, 0.3):
        user.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=3)
        user.page.wait_for_timeout(200)  # Plotly follows the pointer with a delay.
        expect(chart).to_contain_text("Set β to")
        with user.rerun():
            user.page.mouse.down()
            user.page.mouse.up()
        beta = float(user.page.get_by_test_id("stSliderThumbValue").inner_text())
        assert beta == pytest.approx(share, abs=0.02)
        expect(chart).to_contain_text(f"β = {beta:g}")


@pytest.mark.slow
@pytest.mark.parametrize("theme", ["light", "dark"])
def test_with_cautions_every_page_has_its_answer_and_a_chart_on_the_first_screen_and_passes_axe(visit, theme):
    user = visit("/data", color_scheme=theme)
    user.upload("igniters.csv", path_of("igniters").read_bytes())
    user.press("New devices in every row")
    user.fill("Use: Temperature", -30)
    user.fill("Mission time", 520)
    user.fill("Required reliability", 0.75)
    sidebar = user.page.get_by_test_id("stSidebarContent")
    assert sidebar.evaluate("bar => bar.scrollHeight <= bar.clientHeight")
    for page in ["Data", "Simulation", *PAGES]:
        if page != "Data":
            user.go(page)
        if page == "Simulation":
            user.fill("Runs", 50)
            user.press("Run")
        below = (
            user.main.get_by_role("button", name="Workbook")
            if page == "Report"
            else user.main.locator(".js-plotly-plot")
        )
        expect(below.first).to_be_visible()
        assert bottom(user.headline) < bottom(below.first) <= SCREEN, page
        expect(user.main.get_by_test_id("stAlertContentWarning")).to_have_count(int(page not in {"Data", "Plan"}))
        ours = {"include": [['[data-testid="stMain"]'], ['[data-testid="stSidebarUserContent"]']]}
        found = Axe().run(user.page, context=ours).response["violations"]
        assert [
            (page, each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in {"serious", "critical"}
        ] == []


def test_a_good_product_goes_from_upload_to_a_report_in_eight_clicks_and_four_values(visit):
    user = visit()
    user.page.evaluate("window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)")
    user.press("Upload a file")
    user.upload("igniters.csv", path_of("good_igniters").read_bytes())
    user.go("Report")
    values = {"Use: Oven": 25, "Mission time": 10, "Required reliability": "90%"}
    # Tab leads from each field to the next, so only the first takes a click.
    user.page.get_by_role("spinbutton", name="Use: Oven").click()
    for label, value in values.items():
        user.fill(label, value)
    user.pick("Unit", "years")
    expect(user.tiles.first).to_contain_text("≥0.931")
    report = user.download("Report").decode().rpartition("<body")[2]
    assert "0.9 is met" in report
    assert "13.5 years" in report
    # One more click opens the file chooser.
    assert user.page.evaluate("window.clicks") + 1 <= 8


@pytest.mark.slow
@pytest.mark.parametrize("name", [None, "heat_and_damp.xlsx"])
def test_at_most_70_words_stand_above_the_chart_cautions_included(visit, name):
    user = visit()
    if name:
        user.press("Upload a file")
        user.upload(name, (FILES / name).read_bytes())
        user.go("Estimate")
        user.tab("Levels")
        user.press("as a factor")
        user.tab("Fit")
        user.fill("Required reliability", 0.999)
    user.fill("Use: Temp", -60)
    expect(user.main).to_contain_text("Caution below")
    chart = user.main.locator(".js-plotly-plot").first
    assert 30 < len(chart.evaluate(WORDS_ABOVE)) <= 70
    assert bottom(chart) <= SCREEN


def test_tabs_are_tabs_and_work_by_keyboard(visit):
    user = visit("/models")
    user.page.get_by_role("tab", name="Life and stress").focus()
    with user.rerun():
        user.page.keyboard.press("ArrowRight")
    expect(user.page.get_by_role("tabpanel", name="Assumptions and models")).to_contain_text("What the claim rests on")


@pytest.mark.slow
def test_a_stockpile_with_duds_and_lots(visit, browser, tmp_path):
    user = visit()
    user.press("Upload a file")
    user.upload("stockpile.csv", STOCKPILE.encode())
    user.press("New devices in every row")
    user.go("Estimate")
    user.fill("Required reliability", 0.9)
    expect(user.main).to_contain_text("Lot B is worse than the rest")
    user.tab("Levels")
    user.press("as a factor")
    expect(user.headline).to_contain_text("At Lot B, reliability at 8 years")
    user.go("Tests")
    expect(user.headline).to_contain_text("The requirement of 0.9 is met")
    report = printed_report(user, browser, tmp_path)
    assert "The requirement of 0.9 is met" in report
    assert "duds estimated" in report
    assert "service life" in report


@pytest.mark.slow
def test_a_qualification_test_with_no_failures(visit, browser, tmp_path):
    user = visit("/data?data=Your+data&distribution=Weibull")
    user.upload("qualification.csv", path_of("nothing_failed").read_bytes())
    user.press("New devices in every row")
    user.go("Estimate")
    user.fill("Use: Temp", 25)
    user.fill("Mission time", 10)
    user.pick("Unit", "years")
    user.fill("Required reliability", 0.95)
    user.fill("Activation energy", 0.8)
    user.fill("Weibull shape", 2)
    expect(user.tiles.first).to_contain_text("0.95 is met")
    assert "The requirement of 0.95 is met" in printed_report(user, browser, tmp_path)


@pytest.mark.slow
def test_a_readout_log_then_a_typed_plan_whose_sheet_comes_back_and_fits(visit, browser, tmp_path):
    user = visit("/data")
    user.upload("log.csv", path_of("same_serials").read_bytes())
    expect(user.main).to_contain_text("The same units were inspected again")
    assert "Yes: each unit counts once" in printed_report(user, browser, tmp_path)
    user.go("Plan")
    for choice in ("New test", "Typed values"):
        with user.rerun():
            user.main.get_by_text(choice, exact=True).click()
    user.fill("Activation energy", 0.8)
    user.fill("Devices", 300)
    expect(user.headline).to_contain_text("Test 300 devices in 6 groups")
    expected = list(csv.reader(io.StringIO(user.download("CSV").decode("utf-8-sig"))))[1:]
    header, *rows = user.download("Sheet for the lab").decode("utf-8-sig").splitlines()
    filled = (f"{row}{round(float(group[-1]))}" for row, group in zip(rows, expected, strict=True))
    user.go("Data")
    user.upload("oneshot-plan.csv", "\n".join([header, *filled]).encode())
    expect(user.headline).to_contain_text("of 300 devices failed, in 6 groups")
    user.go("Models")
    expect(user.headline).to_contain_text(re.compile(r"activation energy for Temperature is 0\.(7[5-9]|8[0-5]) eV"))


@pytest.mark.slow
def test_the_shift_of_a_threshold_is_on_the_first_screen_within_70_words(visit):
    user = visit("/data")
    user.upload("shots.csv", (FILES / "threshold" / "new_and_aged.csv").read_bytes())
    for answer in ("It is a threshold test", "“X” means fired"):
        user.press(answer)
    user.go("Estimate")
    user.press("as a factor")
    user.fill("Required all-fire level", 1.6)
    assert len(user.main.locator(".js-plotly-plot").first.evaluate(WORDS_ABOVE)) <= 70
    user.main.evaluate("main => main.scrollTo(0, 0)")
    assert bottom(user.main.get_by_text("From New to Aged the shift is")) <= SCREEN
