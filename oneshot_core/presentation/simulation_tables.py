"""Monte Carlo results as tables, with the published figures beside ours."""

from oneshot_core.presentation import formats
from oneshot_core.presentation.table import Cell, ResultTable, Shown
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
    title = f"Coverage of {formats.percent(outcomes[0].experiment.confidence)} two-sided intervals"
    return _without_empty(title, [*_setting_columns(outcomes), *columns], rows, note)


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


def trade_off_table(outcomes: list[Outcome]) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            *_setting(o),
            *_with_error(o.absolute_error["reliability"]),
            _figure(o.smae["mean_life"].median),
            o.failed_runs,
        ]
        for o in outcomes
    ]
    columns = [
        *_setting_columns(outcomes),
        "Mean error in reliability",
        "±",
        "Median relative error in mean life",
        "No estimate",
    ]
    return _without_empty("What each β costs and gains", columns, rows, _ERROR_NOTE)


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
        else:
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
