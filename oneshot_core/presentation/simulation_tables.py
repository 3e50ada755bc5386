"""Monte Carlo results as tables, with the published figures beside ours."""

from oneshot_core.presentation import formats
from oneshot_core.presentation.table import Cell, ResultTable, Shown
from oneshot_core.simulation.outcome import TEST_ALPHA, Average, Outcome
from oneshot_core.simulation.published import published

Row = dict[str, Cell]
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
    def row(outcome: Outcome, measure: str) -> Row:
        smae = outcome.smae[measure]
        figures = {**_with_error("SMAE", smae), "Paper": _paper(outcome, measure), "Median": _figure(smae.median)}
        return _row(outcome, {"Of": MEASURES[measure], **figures})

    note = "SMAE is the mean of |estimate − truth| / |truth|. For mean life, read the median: a few runs rule SMAE. "
    return _table("Standardised mean absolute error", [row(o, each) for each in measures for o in outcomes], note)


def coverage_table(outcomes: list[Outcome], measures: tuple[str, ...] = ("reliability", "mean_life")) -> ResultTable:
    rows = [
        _row(
            outcome,
            {
                "Of": MEASURES[measure],
                "Method": method.capitalize(),
                **_with_error("Coverage", record.coverage),
                "Paper": _paper(outcome, f"{measure} {method}"),
                "Too high": _share(record.too_high),
                "Too low": _share(record.too_low),
                "Mean width": _figure(record.width.mean),
                "Median width": _figure(record.width.median),
            },
        )
        for measure in measures
        for outcome in outcomes
        for method, record in outcome.intervals.get(measure, {}).items()
    ]
    title = f"Coverage of {formats.percent(outcomes[0].experiment.confidence)} two-sided intervals"
    return _table(title, rows, "“Too high” is the dangerous miss: a lower bound above the truth. ")


def contamination_table(outcomes: list[Outcome]) -> ResultTable:
    rows = [_row(o, _with_error("SMAE of the parameters", o.smae["theta"])) for o in outcomes]
    return _table("Error against the degree of contamination", rows)


def rejection_table(outcomes: list[Outcome]) -> ResultTable:
    rows = [_row(o, _with_error("Share rejected", o.rejections)) for o in outcomes if o.rejections]
    return _table(f"Wald test of a0 = 6 at the {formats.percent(TEST_ALPHA)} level", rows)


def trade_off_table(outcomes: list[Outcome]) -> ResultTable:
    def row(outcome: Outcome) -> Row:
        error = _with_error("Mean error in reliability", outcome.absolute_error["reliability"])
        return _row(outcome, error | {"Median relative error in mean life": _figure(outcome.smae["mean_life"].median)})

    return _table("What each β costs and gains", list(map(row, outcomes)))


def _row(outcome: Outcome, figures: Row) -> Row:
    """Between the setting and the runs that had no estimate."""
    setting: Row = {}
    for key, value in outcome.experiment.labels.items():
        cell = value if isinstance(value, int | float) else str(value)
        setting[LABEL_NAMES.get(key, key.capitalize())] = (
            (key if value else "clean") if isinstance(value, bool) else cell
        )
    return {**setting, "β": outcome.experiment.beta, **figures, "No estimate": outcome.failed_runs}


def _table(title: str, rows: list[Row], note: str = "") -> ResultTable:
    """Without any column that is empty."""
    columns = [name for name in next(iter(rows), {}) if any(row[name] != formats.MISSING for row in rows)]
    return ResultTable(title, columns, [[row[name] for name in columns] for row in rows], note + _ERROR_NOTE)


def _with_error(name: str, average: Average) -> Row:
    return {name: _figure(average.mean), "±": Shown(average.error, formats.number(average.error, digits=1))}


def _figure(value: float) -> Shown:
    return Shown(value, formats.number(value, digits=3))


def _share(value: float) -> Shown:
    return Shown(value, formats.rounded_percent(value))


def _paper(outcome: Outcome, figure: str) -> Cell:
    value = published(outcome.experiment, figure)
    return formats.MISSING if value is None else _figure(value)
