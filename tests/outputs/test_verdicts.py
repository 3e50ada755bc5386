"""The pages, the command line and the API give one verdict, with the same provisos."""

import re
import shlex
import warnings
from dataclasses import fields

import pytest
from support import AS_IN_THE_PAPER, ROOT, analyse, cautions, path_of, run_json

import oneshot_core as oneshot
from oneshot_core import BLife, FitWarning, InputError, MeanLife, Model, OneShotData, ReadOptions, Reliability
from oneshot_core.analysis.options import SETTING_OPTIONS, THRESHOLD_OPTIONS
from oneshot_core.analysis.settings import Settings
from oneshot_core.api.fitted_model import FittedModel
from oneshot_core.cli import main
from oneshot_core.reading.options import READING_OPTIONS

TABLE = "Lot,Temp,Years,Tested,Failed\n" + "".join(
    f"{lot},{25 + 20 * (k // 3)},{(2, 5, 10)[k % 3]},40,{failed}\n"
    for lot in "AB"
    for k, failed in enumerate([0, 2, 3, 3, 9, 18, 8, 19, 30])
)


@pytest.mark.parametrize("method", ["profile", "asymptotic", "logit", "bootstrap"])
def test_a_risk_typed_as_the_confidence_is_refused_for_every_one_sided_bound(method):
    fit = oneshot.fit(OneShotData.from_columns([100, 200, 400], [50, 50, 50], [4, 15, 33]))
    with pytest.raises(InputError, match="at least"):
        oneshot.interval(fit, Reliability(150), method, 0.05, one_sided=True, runs=100)
    with pytest.raises(InputError, match="at least"):
        oneshot.requirement_test(fit, Reliability(150), 0.88, 0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heat", "required", "provisos", "words"),
    [
        (25, 0.6, [], "is met."),
        (25, 0.8, ["hangs_on_one_group"], "0.8 is"),
        (20, 0.6, [], "Note: This is an extrapolation"),
        (-60, 0.001, ["extrapolation"], "Caution: This is an extrapolation"),
        (20, 0.99, [], "not demonstrated"),
    ],
)
def test_text_json_and_python_give_the_same_provisos_and_a_filter_is_none(
    heat, required, provisos, words, tmp_path, capsys
):
    path = tmp_path / "lab.csv"
    path.write_text(TABLE)
    command = [
        "fit",
        str(path),
        *f"--filter Lot=A --use Temp={heat} --time 10 --require {required}".split(),
        *AS_IN_THE_PAPER,
    ]
    assert main(command) == 0
    assert words in capsys.readouterr().out

    result = run_json(capsys, *command)
    assert [proviso["code"] for proviso in result["requirement"]["provisos"]] == provisos
    assert set(provisos) <= {finding["code"] for finding in result["findings"] if finding["serious"]}
    assert [finding["text"] for finding in result["findings"]] == result["warnings"]
    assert [finding["serious"] for finding in result["findings"] if "Only the rows" in finding["text"]] == [False]

    fit = oneshot.fit(
        oneshot.read_data(path, ReadOptions(filters=(("Lot", "A"),), counts="separate")), model=oneshot.Model()
    )
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        verdict = oneshot.requirement_test(fit, Reliability(10, {"Temp": heat}), required)
    assert [vars(proviso) for proviso in verdict.provisos] == result["requirement"]["provisos"]
    assert {proviso.text for proviso in verdict.provisos} <= {str(warning.message) for warning in raised}


@pytest.mark.slow
def test_a_filter_saved_by_release_1_is_no_proviso_either(capsys):
    result = run_json(capsys, "fit", ROOT / "tests" / "release_1" / "files" / "filtered_devices.json")
    assert [finding["serious"] for finding in result["findings"] if "Only the rows" in finding["text"]] == [False]


def test_a_life_far_past_the_last_inspection_is_an_extrapolation_but_no_proviso_on_reliability():
    data = OneShotData.from_columns([1, 2, 4, 8], [5000] * 4, [20, 26, 35, 46], last_good=[0] * 4)
    analysis = analyse(data, required=0.9)
    assert BLife(10).value(analysis.fit) > 300 * 8
    (caution,) = cautions(analysis)
    assert caution.serious
    assert re.search(r"extrapolation.*B10 life is [\d,]+ times the last inspection", caution.text)
    assert analysis.verdict.test.met
    assert not analysis.verdict.provisos
    for life in (BLife(10), MeanLife()):
        with pytest.warns(FitWarning, match="times the last inspection"):
            oneshot.interval(FittedModel(analysis.own), life)


def test_every_setting_has_its_one_entry():
    names = {member.name for record in (Settings, Model) for member in fields(record)}
    assert {*SETTING_OPTIONS, *THRESHOLD_OPTIONS} == names - {"model"}
    assert set(READING_OPTIONS) == {member.name for member in fields(ReadOptions)}


def test_a_refusal_gives_its_remedies_as_flags_that_work(capsys):
    for name in ("one_inspection_time", "stresses_move_together"):
        command = ["fit", str(path_of(name)), "--bootstrap-runs", "100", *AS_IN_THE_PAPER]
        assert main(command) == 3
        for flags in capsys.readouterr().err.splitlines()[-1].removeprefix("Try ").rstrip(".").split(" or "):
            assert main([*command, *shlex.split(flags.replace("VALUE", "0.5"))]) == 0
