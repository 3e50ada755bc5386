"""One question gets one claim, whichever way it is asked."""

import pandas as pd
import pytest
from app_driving import enter, start, tiles
from support import path_of, run_json

import oneshot_core as oneshot

pytestmark = pytest.mark.filterwarnings("ignore::oneshot_core.FitWarning")
FILE, OVEN, HOURS = path_of("good_igniters"), "Oven (°C)", 87_660


def test_the_page_both_commands_and_the_api_agree_from_a_file_a_frame_and_columns(capsys):
    frame, mission = pd.read_csv(FILE), oneshot.Reliability(HOURS, {OVEN: 25})
    columns = oneshot.OneShotData.from_columns(frame["Hours"], frame["Tested"], frame["Failed"], {OVEN: frame[OVEN]})
    claims = [
        oneshot.claim(given, mission).lower_bound
        for data in (oneshot.read_data(FILE), oneshot.read_data(frame), columns)
        for given in (data, oneshot.fit(data))
    ]
    for command in (["claim"], ["fit", "--bootstrap-runs=100"]):
        claims.append(run_json(capsys, *command, FILE, "--use=Oven=25", "--time=10y")["claim"]["lower_bound"])
    assert claims == pytest.approx([0.9313] * 8, abs=1e-4)
    assert len(set(claims)) == 1
    app = start(FILE).switch_page("pages/estimate.py").run()
    assert tiles(enter(enter(app, "Use", 25.0), "Mission", float(HOURS)))[0] == "≥0.931"
