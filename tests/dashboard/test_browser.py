"""The dashboard and its report in real Chromium. The numbers come from tests/files/references.json."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support import FILES, MARKUP, ROOT, path_of

from benchmarks.driving import Visitor, serve
from oneshot_core.analysis.saved import open_analysis

LAB_FILES = ROOT / "tests" / "reading" / "files"
TURBINE = path_of("turbine_wheels").read_bytes()


@pytest.mark.slow
def test_upload_slide_switch_pages_and_reload(visit):
    user = visit("/data?quote=two-sided")
    user.upload("wheels.csv", TURBINE)
    expect(user.headline).to_contain_text("106 of 432 devices")
    user.go("Estimate")
    user.fill("Mission time", 1500)
    expect(user.tiles.nth(2)).to_contain_text("0.940")
    user.slide("Home")
    user.go("Intervals")
    assert "quote=two-sided" in user.page.url
    expect(user.headline).to_contain_text("estimated at 0.916")
    expect(user.main).to_contain_text("wheels.csv")
    expect(user.headline).to_contain_text("0.880 to 0.945")
    expect(user.main.get_by_role("row", name="When a very cautious")).to_contain_text("Logit0.8760.944")
    user.page.go_back()
    expect(user.page.locator("h1")).to_have_text("Estimate")
    expect(user.tiles.nth(2)).to_contain_text("0.916")
    user.open()
    expect(user.headline).to_have_text("Reliability at time 1500")
    expect(user.tiles.nth(2)).to_contain_text("0.916")
    expect(user.main).to_contain_text("wheels.csv")

    stranger = visit("/" + user.page.url.rpartition("/")[2])
    expect(stranger.main).to_contain_text("Your data are not loaded")
    stranger.go("Data")
    expect(stranger.main).not_to_contain_text("wheels.csv")


@pytest.mark.slow
@pytest.mark.parametrize("button", ["Report", "Saved analysis"])
def test_a_download_has_a_value_that_was_typed_but_not_entered(visit, button):
    user = visit("/report")
    user.fill("Required reliability", 0.5)
    user.fill("Mission time", 10)
    expect(user.tiles.first).to_contain_text("0.5 is met")
    user.page.get_by_role("spinbutton", name="Mission time").fill("30")
    file = user.download(button)
    expect(user.tiles.first).to_contain_text("0.5 not demonstrated")
    if button == "Report":
        assert "0.5 is not demonstrated" in file.decode().rpartition("<body")[2]
    else:
        assert open_analysis(file)[1].time == 30


@pytest.mark.slow
def test_a_chart_follows_the_slider_and_the_theme_and_still_zooms(visit):
    user = visit("/intervals?data=Turbine+wheels&quote=two-sided", color_scheme="dark")
    user.fill("Mission time", 1500)
    profile = user.main.locator(".scatterlayer .trace").first
    expect(profile).to_have_text("0.9010.971")
    user.slide("Home")
    expect(profile).to_have_text("0.8800.945")
    ticks = user.main.locator(".xtick text")
    expect(ticks.first).to_have_css("fill", user.headline.evaluate("element => getComputedStyle(element).color"))
    box = user.main.locator(".nsewdrag").bounding_box()
    user.page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 10)
    user.page.mouse.down()
    user.page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 10, steps=4)
    user.page.mouse.up()
    expect(ticks.filter(has_text="0.88")).to_have_count(0)
    assert all(0.89 < float(tick) < 0.93 for tick in ticks.all_text_contents())
    assert ticks.count() > 2


@pytest.mark.slow
def test_outdated_results_dim_during_a_slow_run(visit):
    user = visit("/intervals?outliers=groups")
    user.page.get_by_role("button", name="Options").click()
    field = user.page.get_by_role("spinbutton", name="Bootstrap runs")
    field.fill("6000")
    with user.rerun():
        field.press("Enter")
        expect(user.main.locator("[data-stale]:has(table)")).to_have_css("opacity", "0.33")
    expect(user.main).to_contain_text("6,000 runs")
    expect(user.main.locator("[data-stale]:has(table)")).to_have_css("opacity", "1")


@pytest.mark.slow
def test_installed_wheel_serves_a_deep_link_on_a_fresh_server_from_any_folder(browser, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    launch = (
        "import sys; sys.path.insert(0, 'site'); import oneshot_core.cli as cli; "
        f"sys.path = [p for p in sys.path if p != {str(ROOT)!r}]; assert 'site' in cli.__file__; cli.main()"
    )
    with serve(command=[sys.executable, "-c", launch, "--no-browser", "--port"], folder=tmp_path) as fresh:
        user = Visitor(browser, f"{fresh.url}/tests?beta=0&data=Electric+current")
        expect(user.headline).to_contain_text("temperature matters, at the 10% significance level (W = 10.88, 2 df")
        expect(user.page.get_by_test_id("stApp")).to_have_css("font-size", "15px")
        user.context.close()


@pytest.mark.slow
def test_the_verdict_is_the_claims_and_the_models_own_test_agrees_with_the_intervals_page(visit):
    user = visit("/intervals?beta=0&confidence=95")
    user.fill("Use: temperature", 25)
    user.fill("Mission time", 10)
    expect(user.headline).to_contain_text("at least 0.576 with 95% confidence")
    user.go("Tests")
    user.pick("Question", "requirement")
    user.fill("Required reliability", 0.3)
    expect(user.headline).to_contain_text("0.3 is met")
    user.fill("Required reliability", 0.576)
    expect(user.headline).to_contain_text("0.576 is not demonstrated")
    expect(user.main).to_contain_text("temperature 25 °C is 0.576")


@pytest.mark.slow
def test_one_choice_takes_an_example_to_the_standard_model_which_gives_the_activation_energy(visit):
    user = visit("/models?beta=0")
    user.unfold("Model")
    with user.rerun():
        user.page.get_by_text("The standard model").click()
    expect(user.headline).to_contain_text("is 0.35 eV")


@pytest.mark.slow
def test_exclusion_gives_the_leave_one_out_answer_and_survives_saving(visit):
    user = visit("/influence?data=Stray+failures+(simulated)&beta=0")
    expect(user.headline).to_contain_text(
        "line 2 (Temperature 60 °C, 250 h) moves reliability at 1000 h most: from 0.771 to 0.956"
    )
    expect(user.main).to_contain_text("With any one group left out, the chosen model's lower bound is at worst")
    user.exclude(2, "A wet batch")
    user.go("Estimate")
    expect(user.tiles.nth(2)).to_contain_text("0.956")
    user.unfold("Model")
    user.pick("Distribution", "Weibull")
    user.pick("Relation", "Arrhenius (°C)")
    user.fill("Use: Temperature", 41.5)
    user.fill("Confidence", 97.5)
    user.go("Report")
    expect(user.main).to_contain_text("1 group excluded")
    expect(user.tiles.first).to_contain_text("97.5% confidence")
    numbers, saved = user.tiles.all_inner_texts(), user.download("Saved analysis")
    assert open_analysis(saved)[1].exclusion_reasons == ((2, "A wet batch"),)

    other = visit("/data")
    expect(other.main).not_to_contain_text("excluded")
    other.upload("oneshot-analysis.json", saved)
    other.go("Report")
    expect(other.headline).to_have_text(user.headline.inner_text())
    expect(other.tiles).to_have_text(numbers, use_inner_text=True)
    assert open_analysis(other.download("Saved analysis"))[1].exclusion_reasons == ((2, "A wet batch"),)


@pytest.mark.slow
def test_messy_file_with_a_corrected_role_gives_the_right_fit(visit):
    messy = (LAB_FILES / "title_and_total.csv").read_bytes().replace(b"Temperature", b"Rig")
    user = visit("/data?beta=0.4")
    user.upload("messy.csv", messy)
    expect(user.main).to_contain_text("The levels of “Rig” are pooled")
    user.tab("How it was read")
    user.pick("Rig", "Stress")
    user.press("New devices in every row")
    user.go("Estimate")
    user.unfold("Model")
    with user.rerun():
        user.page.get_by_text("The paper's model").click()
    user.tab("Lives and parameters")
    expect(user.main.get_by_role("row", name="effect of Rig (a1)")).to_contain_text("−0.02589")


@pytest.mark.slow
def test_a_bad_row_is_mended_in_the_grid_and_the_edit_is_recorded_and_can_be_reverted(visit):
    user = visit("/data")
    user.upload("typo.csv", (LAB_FILES / "more_failures_than_devices.csv").read_bytes())
    expect(user.main).to_contain_text("Line 7, column “failures”")
    grid = user.page.get_by_test_id("stDataFrame")
    expect(grid.locator("canvas").first).to_be_visible()
    grid.scroll_into_view_if_needed()
    box = grid.bounding_box()
    user.page.mouse.dblclick(box["x"] + 0.58 * box["width"], box["y"] + 6.5 * box["height"] / 11, delay=80)
    cell = user.page.locator("textarea.gdg-input")
    expect(cell).to_have_value("25")
    cell.fill("13")
    with user.rerun():
        cell.press("Enter")
    expect(user.headline).to_contain_text("85 of 180 devices")
    expect(user.main).to_contain_text("Line 7: failures from “25” to “13”")
    user.press("New devices in every row")
    user.press("°C")
    user.go("Report")
    assert open_analysis(user.download("Saved analysis"))[0].edits == ((7, "failures", "25", "13"),)
    user.go("Data")
    user.tab("Edit the table")
    user.press("Revert")
    expect(user.main).to_contain_text("Line 7, column “failures”")


def test_users_text_stays_text_and_fetches_nothing(visit):
    user = visit("/data")
    user.upload(
        "*a* ![i](p.png).csv",
        path_of("electro_explosive").read_bytes().replace(b"temperature_C", f"temp {MARKUP}".encode()),
    )
    user.press("New devices in every row")
    for page in ("Estimate", "Tests", "Influence"):
        user.go(page)
        expect(user.headline).to_contain_text("<img src=p.png>")
        assert MARKUP in user.headline.inner_text().replace("\u2060", "")
        assert (
            user.page.locator(
                "img[src*='p.png'], a[href*='example.test'], .katex, .js-plotly-plot tspan:text-is('b')"
            ).count()
            == 0
        )
    assert not any(url.endswith("p.png") for url in user.requested)


@pytest.mark.slow
def test_simulation_can_be_stopped_and_gives_the_papers_figures(visit):
    user = visit("/simulation")
    with user.rerun():
        user.main.get_by_text("The paper", exact=True).click()
    user.fill("Runs", 100_000)
    user.main.get_by_role("button", name="Run", exact=True).click()
    expect(user.main.get_by_role("progressbar")).to_be_visible()
    expect(user.page.get_by_role("button", name="Stop")).to_have_count(1)
    with user.rerun():
        user.main.get_by_role("button", name="Stop").click()
    expect(user.main).to_contain_text("of the study's 72 parts done")
    user.fill("Runs", 100)
    user.press("Run")
    expect(user.headline).to_contain_text("All 432 SMAE figures")
    expect(user.main.get_by_role("row").nth(1)).to_contain_text("0.433")
    user.fill("Runs", 5000)
    user.main.get_by_role("button", name="Run", exact=True).click()
    expect(user.main).to_contain_text(re.compile(r"Simulating: ([3-9]|\d\d)%"))
    with user.rerun():
        user.main.get_by_role("button", name="Stop").click()
    expect(user.main).to_contain_text("The results below are from an earlier run.")
    expect(user.headline).to_contain_text("All 432 SMAE figures")


@pytest.mark.slow
def test_report_opens_offline_with_its_charts_and_numbers(visit, browser, tmp_path: Path):
    user = visit("/data")
    user.upload("a.json", (FILES / "analysis_v1.json").read_bytes())
    user.press("New devices in every row")
    user.go("Report")
    (tmp_path / "report.html").write_bytes(user.download("Report"))
    with browser.new_context(offline=True) as context:
        page, requested = context.new_page(), []
        page.on("request", lambda request: requested.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        expect(page.locator("figure .scatterlayer:has(.trace)")).to_have_count(8)
        expect(page.locator("body")).to_contain_text("at least 0.744 with 95% confidence")
        expect(page.locator("section").first).to_contain_text("Line 12 (Oven 55, time 30)")
        assert len(requested) == 1
        assert page.pdf().startswith(b"%PDF")


@pytest.mark.slow
def test_duds_that_the_table_shows_are_estimated_and_give_the_right_bound(visit):
    user = visit("/data")
    user.upload("stockpile.csv", path_of("duds_then_wear_out").read_bytes())
    user.press("New devices in every row")
    user.go("Estimate")
    user.fill("Mission time", 5)
    expect(user.main).to_contain_text("The table shows duds")
    expect(user.main).not_to_contain_text("outlier")
    user.go("Intervals")
    expect(user.headline).to_contain_text("at least 0.983")


@pytest.mark.slow
def test_a_supplier_that_matters_is_offered_as_a_factor_and_gives_the_worst_bound(visit):
    user = visit("/data?confidence=95")
    user.upload("suppliers.csv", path_of("three_suppliers").read_bytes())
    user.press("New devices in every row")
    user.go("Estimate")
    user.fill("Use: Temp", 35)
    user.fill("Mission time", 52)
    expect(user.main).to_contain_text("Supplier West is worse than the rest")
    user.tab("Levels")
    user.press("as a factor")
    expect(user.headline).to_contain_text("Supplier West, reliability at 52 weeks")
    claim = re.search(r"≥([\d.]+)", user.tiles.first.inner_text())[1]
    expect(user.main.get_by_role("row", name="West").last).to_contain_text(claim)
