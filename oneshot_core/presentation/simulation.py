"""Monte Carlo results as sentences and tables, with the published figures beside ours."""

import math
from collections.abc import Callable

from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.analysis import Analysis, value_of
from oneshot_core.presentation.answer import model_sentence
from oneshot_core.presentation.table import Cell, ResultTable, Shown, cell_text
from oneshot_core.simulation.outcome import TEST_ALPHA, Average, Outcome
from oneshot_core.simulation.published import published

MEASURES = {
    "theta": "All parameters",
    "a0": "a0",
    "a1": "a1",
    "b0": "b0",
    "b1": "b1",
    "reliability": "Reliability",
    "mean_life": "Mean life",
}
LABEL_NAMES = {"contaminated": "Data", "spoiled": "Data"}
_ERROR_NOTE = "± is one Monte Carlo standard error. Runs with no estimate are counted, and left out of the averages."


def select(outcomes: list[Outcome], **wanted: object) -> list[Outcome]:
    return [outcome for outcome in outcomes if wanted.items() <= outcome.experiment.labels.items()]


def scenario_sentence(name: str, analysis: Analysis) -> str:
    data, mission = analysis.design.data, analysis.reliability
    place = ", ".join(filter(None, [labels.age(data, mission.time), labels.condition(data, mission.use)]))
    return (
        f"Repeats the {formats.count(len(data), 'group')} of “{name}” with the fit as the truth: a reliability of "
        f"{formats.probability(value_of(mission, analysis.fit))} at {place}. {model_sentence(analysis)} "
        f"Intervals are at {formats.percent(analysis.settings.level)}."
    )


def runs_sentence(outcomes: list[Outcome]) -> str:
    runs, failed = sum(outcome.runs for outcome in outcomes), sum(outcome.failed_runs for outcome in outcomes)
    return f"{failed:,} of {runs:,} simulated fits had no estimate."


def agreement_sentence(outcomes: list[Outcome]) -> str:
    """How far the SMAE of the parameters and reliability lies from the paper's."""
    gaps = [
        abs(outcome.smae[measure].mean / paper - 1)
        for outcome in outcomes
        for measure in MEASURES
        if measure != "mean_life" and (paper := published(outcome.experiment, measure))
    ]
    if not gaps:
        return "The paper has no figures for these settings."
    return (
        f"All {len(gaps)} SMAE figures for the parameters and reliability "
        f"are within {math.ceil(100 * max(gaps))}% of the paper's."
    )


def error_table(outcomes: list[Outcome], measures: tuple[str, ...] = tuple(MEASURES)) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            *_setting(outcome),
            MEASURES[measure],
            *_with_error(outcome.smae[measure]),
            _paper(outcome, measure),
            _figure(outcome.smae[measure].median),
            outcome.failed_runs,
        ]
        for measure in measures
        for outcome in outcomes
    ]
    columns = [*_setting_columns(outcomes), "Of", "SMAE", "±", "Paper", "Median", "No estimate"]
    note = (
        "SMAE is the mean of |estimate − truth| / |truth|; "
        f"for mean life a few huge estimates rule it, so read the median. {_ERROR_NOTE}"
    )
    return ResultTable("Standardised mean absolute error", columns, rows, note)


def coverage_table(outcomes: list[Outcome], measures: tuple[str, ...] = ("reliability", "mean_life")) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            *_setting(outcome),
            MEASURES[measure],
            method.capitalize(),
            *_with_error(record.coverage),
            _paper(outcome, f"{measure} {method}"),
            _share(record.too_high),
            _share(record.too_low),
            _figure(record.width.mean),
            _figure(record.width.median),
            outcome.failed_runs,
        ]
        for measure in measures
        for outcome in outcomes
        for method, record in outcome.intervals.get(measure, {}).items()
    ]
    columns = [
        "Of",
        "Method",
        "Coverage",
        "±",
        "Paper",
        "Too high",
        "Too low",
        "Mean width",
        "Median width",
        "No estimate",
    ]
    note = f"“Too high” is the dangerous miss: a lower bound above the truth. {_ERROR_NOTE}"
    return _without_empty("Coverage of two-sided intervals", [*_setting_columns(outcomes), *columns], rows, note)


def contamination_sentence(outcomes: list[Outcome]) -> str:
    last = outcomes[-1].experiment.labels
    ends = _at_both_ends(select(outcomes, **last), lambda outcome: _figure(outcome.smae["theta"].mean).text)
    return f"With {last['parameter']} = {last['value']} in the last group, the SMAE of the parameters is {ends}."


def rejection_sentence(outcomes: list[Outcome]) -> str:
    last = outcomes[-1].experiment.labels
    ends = _at_both_ends(
        select(outcomes, **last),
        lambda o: formats.rounded_percent(o.rejections.mean if o.rejections else math.nan),
    )
    return f"With {last['devices']} devices a group, the test's {last['measure']} is {ends}."


def contamination_table(outcomes: list[Outcome]) -> ResultTable:
    rows: list[list[Cell]] = [[*_setting(o), *_with_error(o.smae["theta"]), o.failed_runs] for o in outcomes]
    columns = [*_setting_columns(outcomes), "SMAE of the parameters", "±", "No estimate"]
    return ResultTable("Error against the degree of contamination", columns, rows, _ERROR_NOTE)


def rejection_table(outcomes: list[Outcome]) -> ResultTable:
    rows: list[list[Cell]] = [
        [*_setting(o), *_with_error(o.rejections), o.failed_runs] for o in outcomes if o.rejections
    ]
    columns = [*_setting_columns(outcomes), "Share rejected", "±", "No estimate"]
    return ResultTable(f"Wald test of a0 = 6 at the {formats.percent(TEST_ALPHA)} level", columns, rows, _ERROR_NOTE)


def trade_off_sentence(outcomes: list[Outcome]) -> str:
    """What the user's β costs and gains against maximum likelihood."""
    parts = []
    for spoiled, name in ((False, "On clean data"), (True, "With the spoiled group")):
        group = select(outcomes, spoiled=spoiled, factor=1)
        if own := next((outcome for outcome in group if outcome.intervals), None):
            ours, likelihood = (formats.number(o.absolute_error["reliability"].mean, digits=3) for o in (own, group[0]))
            parts.append(
                f"{name}, reliability is off by {ours} on average at β = "
                f"{own.experiment.beta:g}, against {likelihood} at β = 0."
            )
    return " ".join(parts)


def trade_off_table(outcomes: list[Outcome]) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            *_setting(o),
            *_with_error(o.absolute_error["reliability"]),
            _figure(o.smae["mean_life"].median),
            o.failed_runs,
        ]
        for o in select(outcomes, factor=1)
    ]
    columns = [
        *_setting_columns(outcomes),
        "Mean error in reliability",
        "±",
        "Median relative error in mean life",
        "No estimate",
    ]
    return _without_empty("What each β costs and gains", columns, rows, _ERROR_NOTE)


def promise_sentence(outcome: Outcome) -> str:
    records, allowed = outcome.intervals["reliability"], (1 - outcome.experiment.level) / 2
    if outcome.failed_runs == outcome.runs:
        return "No simulated table had an estimate."
    best = min(records, key=lambda name: abs(records[name].too_high - allowed) + abs(records[name].too_low - allowed))
    high, low = (
        formats.rounded_percent(records[best].too_high),
        formats.rounded_percent(records[best].too_low),
    )
    noise = 2 * math.sqrt(allowed * (1 - allowed) / (outcome.runs - outcome.failed_runs))
    return (
        f"On this design the {best} interval for reliability comes "
        f"closest to its promise of {formats.percent(allowed)} "
        f"misses on each side: it was too high in {high} of the runs and too low in {low}. "
        f"With this many runs, allow ±{formats.rounded_percent(noise)} for chance."
    )


def enlargement_sentence(outcomes: list[Outcome]) -> str:
    bounds = [f"{cell_text(row[2])} at {row[0]}" for row in enlargement_table(outcomes).rows]
    return f"As the number of devices grows, the typical lower bound on reliability is {formats.listing(bounds)}."


def enlargement_table(outcomes: list[Outcome]) -> ResultTable:
    rows: list[list[Cell]] = []
    for outcome in select(outcomes, spoiled=False):
        if record := outcome.intervals.get("reliability", {}).get("profile"):
            bound, devices = (
                record.lower_bound.median,
                int(outcome.experiment.scenario.design.data.devices.sum()),
            )
            size = f"× {outcome.experiment.labels['factor']}"
            shown = Shown(bound, formats.probability(bound, formats.DOWN))
            rows.append([size, devices, shown, _figure(record.width.median), outcome.failed_runs])
    truth = formats.probability(outcomes[0].experiment.scenario.truth("reliability"))
    note = f"Medians of the two-sided profile interval on clean data; the true reliability is {truth}."
    return ResultTable(
        "With more devices",
        ["Test size", "Devices", "Typical lower bound", "Typical width", "No estimate"],
        rows,
        note,
    )


def _at_both_ends(outcomes: list[Outcome], figure: Callable[[Outcome], str]) -> str:
    ends = dict.fromkeys([outcomes[0], outcomes[-1]])
    return " and ".join(f"{figure(outcome)} at β = {outcome.experiment.beta:g}" for outcome in ends)


def _setting_columns(outcomes: list[Outcome]) -> list[str]:
    return [
        *(LABEL_NAMES.get(key, key.capitalize()) for key in outcomes[0].experiment.labels if key != "factor"),
        "β",
    ]


def _setting(outcome: Outcome) -> list[Cell]:
    cells: list[Cell] = []
    for key, value in outcome.experiment.labels.items():
        if isinstance(value, bool):
            cells.append(key if value else "clean")
        elif key != "factor":
            cells.append(value if isinstance(value, int | float) else str(value))
    return [*cells, outcome.experiment.beta]


def _with_error(average: Average) -> list[Cell]:
    return [_figure(average.mean), Shown(average.error, formats.number(average.error, digits=1))]


def _figure(value: float) -> Shown:
    return Shown(value, formats.number(value, digits=3))


def _share(value: float) -> Shown:
    return Shown(value, formats.rounded_percent(value))


def _paper(outcome: Outcome, figure: str) -> Cell:
    value = published(outcome.experiment, figure)
    return formats.MISSING if value is None else _figure(value)


def _without_empty(title: str, columns: list[str], rows: list[list[Cell]], note: str) -> ResultTable:
    kept = [j for j in range(len(columns)) if any(row[j] != formats.MISSING for row in rows)]
    return ResultTable(title, [columns[j] for j in kept], [[row[j] for j in kept] for row in rows], note)
