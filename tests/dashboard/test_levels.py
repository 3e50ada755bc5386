"""Factors and extra variation, on every page and in every export."""

import json
import re

import pytest
from app_driving import assert_sound, enter, labelled, on_tab, shown, start, tiles, upload, visit_every_tab
from support import FILES, MARKUP, ROOT, path_of, run_json

from oneshot_core.analysis.saved import open_analysis, save_analysis
from oneshot_core.cli import main

SUPPLIERS = path_of("three_suppliers").read_bytes()


def with_factor_taken(content):
    app = upload(start(), "lab.csv", content).switch_page("pages/estimate.py").run()
    return on_tab(app, "estimate", "Levels").run().button(key="levels factor:Supplier").click().run()


@pytest.mark.slow
def test_every_tab_and_a_simulation_work_with_a_factor_whose_labels_stay_text():
    app = with_factor_taken(SUPPLIERS.replace(b"West", MARKUP.encode()))
    app.field("constant_shape").set_value(True)
    labelled(app.toggle, "Extra variation").set_value(True).run()
    visit_every_tab(app, "is the worst level")
    app.switch_page("pages/estimate.py").run()
    assert "<img src" not in shown(app).replace("\\<", "") + app.get("plotly_chart")[0].proto.spec
    assert "Supplier North, reliability" in shown(labelled(app.selectbox, "Use: Supplier").set_value("North").run())
    enter(app.switch_page("pages/simulation.py").run(), "Runs", 10)
    assert_sound(labelled(app.button, "Run").click().run())
    assert "simulated fits" in shown(app)


@pytest.mark.slow
def test_a_level_in_which_all_failed_leads_with_no_bound_and_the_others_keep_their_pages():
    app = with_factor_taken(re.sub(rb"(West,\d+,\d+,20),\d+", rb"\1,20", SUPPLIERS))
    assert tiles(app)[0] == "none"
    visit_every_tab(app, "All 120 aged devices of Supplier “West” failed")
    labelled(app.selectbox, "Use: Supplier").set_value("East").run()
    visit_every_tab(app, "has no lower bound")
    assert "likelihood ratio" in shown(app.switch_page("pages/tests.py").run())


def test_each_level_has_the_claim_and_the_verdict_that_it_gets_when_it_is_asked_for():
    app = enter(enter(enter(with_factor_taken(SUPPLIERS), "Use: Temp", 35.0), "Mission", 52.0), "Required", 0.85)
    page = shown(on_tab(app, "estimate", "Levels").run())
    rows = re.findall(r"<tr><td>(\w+)</td>(?:<td[^>]*>\d+</td>){2}<td[^>]*>([\d.]+)</td><td>([\w ]+)<", page)
    assert {verdict for _, _, verdict in rows} == {"Met", "Not demonstrated"}
    for level, claim, verdict in rows:
        assert tiles(labelled(app.selectbox, "Use: Supplier").set_value(level).run())[0] == f"≥{claim}"
        assert ("0.85 is met" in shown(app)) == (verdict == "Met")


def test_an_exclusion_covers_all_the_lots_of_its_group_once_they_are_split(capsys, tmp_path):
    lab = ROOT / "tests" / "release_1" / "files" / "lots_by_device.csv"
    first = run_json(capsys, "fit", lab, "--exclude-line", 14, "--save", tmp_path / "a.json")
    split = run_json(capsys, "fit", tmp_path / "a.json", "--column", "factor=Lot")
    assert first["devices"] == split["devices"] == 96
    assert "a[Lot=B]" in split["parameters"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags", ["", "--column factor=Supplier", "--column factor=Supplier --use supplier=a=b --duds 0.01"]
)
def test_the_report_names_the_column_and_the_saved_analysis_gives_the_same(flags, tmp_path, capsys):
    lab, page, saved = (tmp_path / name for name in ("lab.csv", "r.html", "a.json"))
    lab.write_bytes(re.sub(rb"(North,\d+,\d+,20),\d+", rb"\1,0", SUPPLIERS).replace(b"North", b"a=b"))
    words = [
        "fit",
        lab,
        "--counts",
        "separate",
        *flags.split(),
        "--use",
        "Temp=50",
        "--time",
        30,
        "--require",
        0.5,
        "--bootstrap-runs",
        100,
    ]
    first = run_json(capsys, *words, "--report", page, "--report", tmp_path / "r.xlsx", "--save", saved)
    assert run_json(capsys, "fit", saved) == first
    assert main(list(map(str, words))) == 0
    body = page.read_text(encoding="utf-8").rpartition("<body>")[2]
    assert ("<h2>Levels" if flags else "is worse than the rest") in body
    assert (first["reliability"]["estimate"] is None) == ("--use" in flags)
    assert set(first.get("levels", {}).get("Supplier", ())) == ({"a=b", "East", "West"} if flags else set())


def test_an_analysis_saved_by_release_1_has_its_pooled_column_tested(capsys, tmp_path):
    content = json.loads(save_analysis(*open_analysis((FILES / "three_suppliers_v1.json").read_bytes())))
    assert content["analysis"]["groups"]["pooled_columns"][0]["category"]["name"] == "Supplier"
    assert run_json(capsys, "fit", FILES / "three_suppliers_v1.json")["findings"][0]["code"] == "factor_matters"
