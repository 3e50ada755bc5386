"""Nothing changes behind the user's back. Without a browser, few of these faults can show."""

import json
import sys

import pytest
from playwright.sync_api import expect
from support import path_of

from benchmarks.driving import Visitor, serve
from oneshot_core.analysis.saved import open_analysis

pytestmark = pytest.mark.slow
PAGES = ["Data", "Estimate", "Intervals", "Tests", "Influence", "Models", "Simulation", "Report", "Plan"]
IGNITERS = path_of("good_igniters").read_bytes()


def saved(user):
    user.go("Report")
    return json.loads(user.download("Saved analysis"))["analysis"]


def open_every_popover(user):
    for button in user.page.get_by_test_id("stPopoverButton").all():
        if button.is_visible():
            button.click()
            expect(user.page.get_by_test_id("stPopoverBody")).to_be_visible()
            user.settle()
            user.page.keyboard.press("Escape")
            expect(user.page.get_by_test_id("stPopoverBody")).to_have_count(0)


def test_opening_every_popover_and_tab_and_reloading_leaves_the_saved_analysis_unchanged(visit):
    user = visit("/data")
    user.upload("igniters.csv", IGNITERS)
    user.fill("Required reliability", 0.99)
    user.go("Plan")
    user.fill("Devices", 60)
    user.go("Intervals")
    user.slide("End")
    before = saved(user)
    assert (before["settings"]["beta"], before["settings"]["plan"]["devices"]) == (1, 60)
    for title in ("Model", "Duds and known values", "Storage"):
        user.unfold(title)
    for page in PAGES:
        user.go(page)
        # A field that first comes into view after a further run is the one that used to lose its value.
        user.slide("ArrowLeft")
        user.slide("End")
        open_every_popover(user)
        for tab in user.main.get_by_role("tab").all_inner_texts()[1:]:
            user.tab(tab)
        expect(user.page.get_by_test_id("stException")).to_have_count(0)
    assert saved(user) == before
    user.open()
    assert saved(user) == before


def test_fields_out_of_view_and_menus_show_what_is_in_use(visit):
    user = visit("/intervals")
    user.fill("Mission time", 10)
    expect(user.main.get_by_role("combobox", name="Quantity")).to_have_value("Reliability at time 10")
    user.go("Simulation")
    with user.rerun():
        user.main.get_by_text("The paper", exact=True).click()
    user.pick("Part", "Influence curves")
    user.slide("End")
    open_every_popover(user)
    user.page.get_by_role("button", name="Settings").click()
    expect(user.page.get_by_role("spinbutton", name="From")).to_have_value("-9")


def test_a_reload_keeps_every_data_sets_settings_and_a_link_overrules_only_what_it_names(visit, server):
    user = visit("/?data=Turbine+wheels&distribution=weibull")
    user.fill("Mission time", 1500)
    user.slide("Home")
    user.pick("Data set", "Neyer")
    user.fill("Required all-fire level", 30)
    user.open()
    expect(user.tiles.first).to_contain_text("30 is met")
    user.pick("Data set", "Turbine wheels")
    kept = saved(user)["settings"]
    assert (kept["time"], kept["beta"], kept["model"]["distribution"]) == (1500, 0, "weibull")
    user.open(f"{server.url}/?data=Turbine+wheels&beta=0.2")
    assert saved(user)["settings"] == kept | {"beta": 0.2}


def test_the_server_forgets_when_told(visit):
    user = visit("/data")
    user.upload("igniters.csv", IGNITERS)
    user.open()
    held = user.page.evaluate("sessionStorage.getItem('oneshot')")
    expect(user.main).to_contain_text("igniters.csv")
    user.page.get_by_role("button", name="Forget my data").click()
    user.press("Forget it all now")
    expect(user.main).not_to_contain_text("igniters.csv")
    user.page.evaluate("held => sessionStorage.setItem('oneshot', held)", held)
    user.open()
    user.pick("Data set", "Your data")
    expect(user.main).to_contain_text("Your data are not loaded")


def test_the_first_click_on_a_download_works_after_the_server_restarts(browser):
    with serve() as first:
        user = Visitor(browser, f"{first.url}/report?data=Turbine+wheels")
        user.slide("End")
        user.download("Saved analysis")
    with serve(port=int(first.url.rpartition(":")[2])):
        # The new server knows nothing of this tab until the tab has come back by itself.
        with user.rerun():
            pass
        assert open_analysis(user.download("Saved analysis"))[1].beta == 1
    user.context.close()


def test_a_server_that_keeps_work_for_no_time_starts_a_reload_afresh(browser):
    command = [sys.executable, "-m", "oneshot_core", "--no-browser", "--keep-hours", "0", "--port"]
    with serve(command=command) as forgetful:
        user = Visitor(browser, f"{forgetful.url}/data")
        user.upload("igniters.csv", IGNITERS)
        user.go("Estimate")
        expect(user.main).to_contain_text("igniters.csv")
        user.open()
        expect(user.main).to_contain_text("Your data are not loaded")
        user.context.close()
