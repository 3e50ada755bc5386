"""From a logger's file to a report, in real Chromium. All data are simulated."""

import pytest
from playwright.sync_api import expect
from support import FILES, path_of, run_json

from oneshot_core.presentation import formats

OVENS, LOG = path_of("three_ovens"), FILES / "bunker_log.csv"


@pytest.mark.slow
def test_a_loggers_file_reaches_the_report(visit, capsys):
    found = run_json(capsys, "claim", OVENS, "--counts", "separate", "--use-log", LOG, "--time", 260)
    claimed = formats.probability(found["claim"]["lower_bound"], formats.DOWN)
    user = visit("/data")
    user.upload(OVENS.name, OVENS.read_bytes())
    user.go("Estimate")
    user.fill("Mission time", 260)
    user.unfold("Storage")
    sidebar = user.page.get_by_test_id("stSidebar")
    user.upload("broken.csv", b"Hours,Temp (C)\n0,20\n1,-999\n2,21", sidebar)
    expect(sidebar).to_contain_text("Line 3")
    user.upload("two.csv", b"Hours,Roof (C),Floor (C)\n0,30,20\n1,31,21", sidebar)
    user.press("“Roof (C)”")
    user.press("The rest of the year is no harsher")
    expect(sidebar).to_contain_text("2 readings of “Roof (C)”")
    user.press("Remove the log")
    user.upload(LOG.name, LOG.read_bytes(), sidebar)
    expect(sidebar).to_contain_text("The log has a gap")
    expect(user.tiles.first).to_contain_text(claimed)
    user.go("Report")
    report = user.download("Report").decode().rpartition("<body")[2]
    assert f"at least {claimed}" in report
    assert "from the log “bunker_log.csv”" in report
    assert "The log has a gap" in report
