"""Each kind of advice gives what it promised, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect
from support import path_of

pytestmark = pytest.mark.slow


def asking(visit, table, **question):
    user = visit("/data")
    user.upload("lab.csv", table)
    for answer in user.main.get_by_role("button", name="New devices in every row").all():
        with user.rerun():
            answer.click()
    user.go("Estimate")
    for label, value in question.items():
        user.fill(label, value)
    expect(user.tiles.first).to_contain_text("not demonstrated")
    return user


def igniters(visit, years, required):
    table = path_of("good_igniters").read_bytes()
    return asking(visit, table, **{"Use: Oven": 25, "Mission time": 8766 * years, "Required reliability": required})


def promise(user, pattern):
    user.press("What would it take?")
    advice = user.page.get_by_test_id("stPopoverBody")
    expect(advice).to_contain_text(re.compile(pattern))
    return re.search(pattern, advice.inner_text()).groups()


def test_a_range_with_its_source_meets_the_requirement_and_reaches_the_report(visit):
    user = igniters(visit, 15, 0.9)
    low, high = promise(user, r"to lie between ([\d.]+) and ([\d.]+) eV")
    user.page.get_by_role("button", name="Use that range").click()
    user.settle()
    expect(user.tiles.first).to_contain_text("0.9 not demonstrated")
    user.page.get_by_role("textbox", name="The work").fill("Heat-flow study of the charge")
    user.press("Use that range")
    expect(user.tiles.first).to_contain_text("0.9 is met")
    user.go("Report")
    report = user.download("Report").decode().rpartition("<body")[2]
    assert all(words in report for words in ("Requirement met", f"{low} to {high} eV", "Heat-flow study of the charge"))
    user.unfold("Duds and known values")
    user.fill("Activation energy", "0.9 to 1.1")
    expect(user.page.get_by_role("textbox", name="Source of that range")).to_have_value("")


def test_the_advised_test_is_the_one_that_is_planned_and_the_shorter_mission_is_met(visit):
    user = igniters(visit, 15, 0.9)
    devices, where, time = promise(user, r"About (\d+) more devices at (.+?), aged to (\d+ h)")
    user.press("Plan that test")
    expect(user.headline).to_contain_text(
        f"Test {devices} more devices in 1 group at {where}, with the last pull at {time}"
    )
    expect(user.main.get_by_role("row", name="Best layout")).to_contain_text(devices)
    user.go("Estimate")
    (life,) = promise(user, r"within the service life of ([\d.]+ years|[\d,]+ h)")
    user.press("Take that mission")
    expect(user.tiles.first).to_contain_text("0.9 is met")
    expect(user.headline).to_contain_text(life.replace(",", ""))


def test_with_no_failures_the_advised_test_is_the_one_that_is_planned(visit):
    user = asking(visit, path_of("perfect_record").read_bytes(), **{"Mission time": 10, "Required reliability": 0.99})
    devices, time = promise(user, r"About (\d+) more devices, aged to (\d+ years), if none fails")
    user.press("Plan that test")
    expect(user.headline).to_contain_text(f"Test {devices} more devices, aged for {time}. If none fails")


def test_the_new_devices_asked_for_meet_the_requirement_also_on_top_of_a_record(visit):
    user = igniters(visit, 2, 0.99)
    user.page.get_by_role("button", name="Enter the record").click()
    user.fill("New devices fired", 100)
    user.page.keyboard.press("Escape")
    (total,) = promise(user, r"more new devices fired without a dud, which makes ([\d,]+) in all")
    user.fill("New devices fired", total.replace(",", ""))
    expect(user.tiles.first).to_contain_text("0.99 is met")


def test_grounds_for_one_lot_give_the_claim_that_was_promised(visit):
    table = b"Years,Tested,Failed\n4,400,6\n8,390,45\n12,410,120\n"
    user = asking(visit, table, **{"Mission time": 6, "Required reliability": 0.92})
    promised = re.search(r"If so, the claim would be ([\d.]+), which passes", user.main.inner_text())
    promise(user, "made alike, as one lot")
    user.page.get_by_role("textbox", name="How you know").fill("One build")
    user.press("Take them as one lot")
    expect(user.tiles.first).to_contain_text(f"≥{promised[1]}")
    expect(user.tiles.first).to_contain_text("0.92 is met")
