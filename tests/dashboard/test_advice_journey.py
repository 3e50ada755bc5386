"""From a missed requirement to a report, in real Chromium."""

import pytest
from playwright.sync_api import expect
from support import path_of


@pytest.mark.slow
def test_a_range_with_its_source_meets_the_requirement_and_reaches_the_report(visit):
    user = visit("/data")
    user.upload("good_igniters.csv", path_of("good_igniters").read_bytes())
    user.go("Estimate")
    user.fill("Use: Oven", 25)
    user.pick("Unit", "years")
    user.fill("Mission time", 10)
    user.fill("Required reliability", 0.95)
    expect(user.tiles.first).to_contain_text("0.95 not demonstrated")
    user.press("What would it take?")
    expect(user.page.get_by_text("to be above 0.8 eV")).to_be_visible()

    user.page.get_by_role("button", name="Use that range").click()
    user.page.wait_for_timeout(1000)
    expect(user.tiles.first).to_contain_text("0.95 not demonstrated")

    user.page.get_by_role("textbox", name="The work that shows it").fill("Heat-flow study of the charge")
    user.press("Use that range")
    expect(user.tiles.first).to_contain_text("0.95 is met")
    user.go("Report")
    report = user.download("Report").decode().rpartition("<body")[2]
    assert "Requirement met" in report
    assert "0.8 to 2.5 eV" in report
    assert "Heat-flow study of the charge" in report
