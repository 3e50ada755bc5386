"""One analysis for each kind of report."""

from dataclasses import replace
from functools import cache

from support import FILES, path_of, separate

from oneshot_core.analysis.edits import Edit
from oneshot_core.analysis.entry import answers_for
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.basics import NoEstimateError
from oneshot_core.commands.files import open_file
from oneshot_core.presentation.exports.report import html_report
from oneshot_core.reading import ReadOptions

TEN_YEARS = 87_660.0
IGNITERS, DAMP = path_of("good_igniters"), FILES / "heat_and_damp.xlsx"
IN_STORE = {"use": {"Oven (°C)": 25}, "time": TEN_YEARS, "required": 0.9}
IN_THE_DAMP = {"use": {"Temp (C)": 25, "RH (%)": 50}, "time": TEN_YEARS, "required": 0.9}
BY_LOT = ReadOptions(roles=(("Lot", "factor"),))
FIELDS = {
    "title": "Qualification of the Mk 4 igniter for ten years of storage",
    "item": "Igniter Mk 4, part 4471-220, lots A and B",
    "reference": "QTR-0417, issue 2",
    "prepared_by": "Reliability engineering",
    "remarks": "The chambers were calibrated before and after the test, and stayed within 1 °C and 3 %RH. " * 3,
}
KNOWN = {"distribution": "weibull", "known": {"energy": 0.8, "shape": 2.0}, "use": {"Temp (C)": 25}, "time": 520.0}
LONG = "A sentence that the analyst typed, and then typed again. " * 200


def case(path, options=None, edits=(), **changes):
    """The source, the settings and the outcome, from the settings that users start with."""
    source, _ = open_file(path, options or ReadOptions())
    source = replace(source, data=separate(source.data))
    settings = Settings.opening(source.data).changed({"bootstrap_runs": 100, **changes})
    try:
        outcome = answers_for(source.data, settings)
    except NoEstimateError as refusal:
        outcome = refusal
    return replace(source, edits=tuple(edits)), settings, outcome


def _with_a_level_that_never_failed():
    source, _ = open_file(DAMP, BY_LOT)
    data = replace(source.data, failures=source.data.failures * source.data.is_at({"Lot": "B"}))
    asked = IN_THE_DAMP | {"use": IN_THE_DAMP["use"] | {"Lot": "A"}, "bootstrap_runs": 100}
    settings = Settings.opening(data).changed(asked)
    return Source(source.name, source.table, data), settings, answers_for(data, settings)


KINDS = {
    "met": lambda: case(IGNITERS, **IN_STORE),
    "not met": lambda: case(IGNITERS, **IN_STORE | {"required": 0.95}),
    "crowded": lambda: case(
        DAMP,
        BY_LOT,
        edits=[Edit(5, "No-fires", "2", "1"), Edit(50, "Lot", "B", None), Edit(50, "Qty", "", None)],
        excluded=(10, 27),
        exclusion_reasons=((10, "The chamber tripped overnight."),),
        set_aside=(("loglogistic", "Not seen in this family of igniters."),),
        known={"energy": 3.0},
        **IN_THE_DAMP,
        **FIELDS,
    ),
    "long": lambda: case(
        DAMP,
        edits=[Edit(line, "Qty", "21", "20") for line in range(2, 600)],
        excluded=tuple(range(24, 42)),
        exclusion_reasons=tuple((line, LONG) for line in range(24, 42)),
        set_aside=(("duds", "W" * 3000),),
        **IN_THE_DAMP,
        **dict.fromkeys(FIELDS, LONG),
    ),
    "pooled lots": lambda: case(path_of("three_suppliers"), use={"Temp (C)": 50}, time=30.0, required=0.5, **FIELDS),
    "repeated": lambda: case(
        path_of("running_totals"), ReadOptions(counts="cumulative"), use={"Temp (C)": 55}, time=5000.0
    ),
    "nothing failed": lambda: case(path_of("nothing_failed"), ReadOptions(counts="separate"), required=0.95, **KNOWN),
    "level with no estimate": lambda: _with_a_level_that_never_failed(),
    "claim alone": lambda: case(path_of("separated"), use={"temperature": 35}, time=5.0, required=0.5),
    "refusal": lambda: case(IGNITERS, excluded=tuple(range(2, 10)), **IN_STORE | {"use": {"Oven (°C)": 125}}),
    "no requirement": lambda: case(IGNITERS, **IN_STORE | {"required": None}),
    "no mission": lambda: case(IGNITERS, **IN_STORE | {"time": None}),
    "no use": lambda: case(IGNITERS, **IN_STORE | {"use": {}}),
}


@cache
def analysed(kind):
    return KINDS[kind]()


@cache
def report(kind, appendix=True):
    source, settings, outcome = analysed(kind)
    return html_report(source, replace(settings, appendix=appendix), outcome).decode()
