"""A log of narrow windows, on every page."""

import pytest
from app_driving import exclude, labelled, shown, start, upload, visit_every_tab
from support import FILES

LOG = (FILES / "empty_windows_left_out.csv").read_bytes()


@pytest.mark.slow
def test_every_tab_opens():
    app = upload(start(), "log.csv", LOG)
    visit_every_tab(app, "")
    assert "merged into 5" in shown(app.switch_page("pages/estimate.py").run())


def test_excluding_a_merged_group_takes_out_all_its_windows():
    app = upload(start(), "log.csv", LOG).switch_page("pages/influence.py").run()
    picker = labelled(app.selectbox, "Group")
    picker.set_value(next(name for name in picker.options if name.startswith("lines 2–5 and 28–31"))).run()
    exclude(app)
    assert "That leaves out 8 excluded groups" in shown(app.switch_page("pages/data.py").run())
