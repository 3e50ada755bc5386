"""The pages on a threshold test."""

import re

import pytest
from app_driving import PAGES, assert_sound, enter, exclude, grid_text, labelled, on_tab, shown, start, tiles, upload
from playwright.sync_api import expect
from support import FILES, NOT_OF_THRESHOLDS

from oneshot_core.cli import main

LOTS = FILES / "threshold" / "new_and_aged.csv"
ANSWERS = ("It is a threshold test", "“X” means fired")
NEYER = "All-fire and no-fire (Neyer)"
SHEETS = {
    "lots": LOTS.read_bytes(),
    "no overlap": b"Current (A),Fired\n1,0\n2,0\n3,1\n2,0\n3,1\n4,1",
    "all fired": b"Current (A),Fired\n1,1\n2,1\n3,1",
    "counts by age": b"Age (years),Current (A),Tested,Fired\n0,9,90,9\n0,10,90,45\n0,11,90,81\n9,8,90,22\n9,12,90,68",
}


def everything_shown(app):
    """But for the ways to bring in other data."""
    menus = (*app.sidebar.selectbox[1:], *app.main.selectbox)
    widgets = (*menus, *app.number_input, *app.slider, *app.multiselect, *app.checkbox, *app.sidebar.text_input)
    texts = [shown(app), *map(grid_text, app.dataframe), *(f"{each.label} {each.help}" for each in widgets)]
    texts += [option for menu in menus for option in menu.options]
    texts += re.findall(r'"(?:text|name)": ?"([^"]*)"', " ".join(each.proto.spec for each in app.get("plotly_chart")))
    said = " ".join(texts)
    for credit in (each.value for popover in app.get("popover") for each in popover.caption):
        said = said.replace(credit, "")
    return said


def on_estimate(app):
    return app.switch_page("pages/estimate.py").run()


@pytest.mark.parametrize(
    "sheet", [pytest.param(name, marks=() if name == "lots" else pytest.mark.slow) for name in SHEETS]
)
def test_every_page_speaks_of_shots_and_names_no_flag(sheet):
    app = upload(start(), "shots.csv", SHEETS[sheet], ANSWERS)
    views = [("data", "Chart"), ("data", "How it was read"), ("estimate", "Choosing β"), ("estimate", "Fit")]
    for page, tab in [*views, *((page, None) for page in [*PAGES[2:], "plan"])]:
        on_tab(app, page, tab).switch_page(f"pages/{page}.py").run()
        assert_sound(app)
        assert NOT_OF_THRESHOLDS.findall(everything_shown(app)) == [], page
        assert not re.search(r"--[a-z]", everything_shown(app).replace("\u2060", "")), page


def test_the_example_keeps_its_settings_apart_from_those_of_ageing_tests():
    app = start()
    app.field("beta").set_value(0.3).run()
    app.field("data").set_value(NEYER).run()
    assert tiles(app) == ["≤24.33", "none", "5.392", "1.041"]
    assert "30 is met" in shown(enter(app, "Required all-fire", 30))
    labelled(app.slider, "Robustness").set_value(0.1).run()
    app.field("data").set_value("Electro-explosive devices").run()
    assert app.field("beta").value == 0.3


def test_a_slip_in_the_sidebar_is_explained():
    app = start()
    app.field("data").set_value(NEYER).run()
    assert "Mend the confidence" in shown(enter(app, "Confidence", "high"))


def test_a_shot_is_excluded_with_its_reason():
    app = on_estimate(upload(start(), "shots.csv", SHEETS["lots"], ANSWERS))
    labelled(app.button, "Take “Lot” as a factor").click().run()
    app.switch_page("pages/influence.py").run()
    promised = re.search(r"from \S+ A to (\S+ A)", shown(app))[1]
    assert tiles(on_estimate(exclude(app, "A loose lead")))[0] == f"≤{promised}"


def test_a_saved_analysis_opens_with_its_settings(tmp_path, capsys):
    words = ["--fired-value", "X", "--column", "factor=Lot", "--scale", "log", "--distribution", "logistic"]
    words += ["--beta", "0.3", "--level", "0.9", "--require", "0.99", "--all-fire", "1.5", "--use", "Lot=New"]
    main(["threshold", str(LOTS), *words, "--save", str(tmp_path / "saved.json")])
    printed = " ".join(capsys.readouterr().out.split())
    app = on_estimate(start(tmp_path / "saved.json"))
    assert [value for value in tiles(app)[:3] if f" {value.strip('≤≥ A')} " not in printed] == []
    assert "1.5 is met" in shown(app)


@pytest.mark.slow
def test_from_a_bruceton_sheet_to_a_printed_report(visit, tmp_path):
    user = visit("/data")
    user.upload("shots.csv", SHEETS["lots"])
    for answer in ANSWERS:
        user.press(answer)
    user.go("Estimate")
    user.fill("Required all-fire level", 1.5)
    expect(user.tiles.first).to_contain_text("1.5 not demonstrated")
    user.press("Take “Lot” as a factor")
    user.fill("Required all-fire level", 1.6)
    expect(user.tiles.first).to_contain_text("1.6 is met")
    user.go("Tests")
    expect(user.headline).to_contain_text("From New to Aged the shift is +0.061 A")
    user.go("Report")
    with user.rerun():
        user.main.get_by_text("End the report with an appendix").click()
    (tmp_path / "report.html").write_bytes(user.download("Report"))
    page = user.context.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#front")).to_contain_text(re.compile(r"Requirement met.*1\.543 A.*Approved by", re.DOTALL))
    page.add_style_tag(content="#body { display: none }")
    assert [len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) for paper in ("A4", "Letter")] == [1, 1]
