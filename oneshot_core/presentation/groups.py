"""The groups themselves: as given, against the fit, and under the model checks."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from oneshot_core.analysis.edits import Edit
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.source import Source
from oneshot_core.basics import listing, quote, quoted
from oneshot_core.diagnostics.checks import Checks
from oneshot_core.diagnostics.findings import DudsExplain
from oneshot_core.diagnostics.goodness import residuals
from oneshot_core.diagnostics.remedies import REFERENCE_BETA
from oneshot_core.estimation.fitting import Fit
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.table import Cell, ResultTable, Shown
from oneshot_core.presentation.threshold.shots import shots_summary, shots_table
from oneshot_core.reading.records import AT_RISK, NEW_FAILURES, ROLES, RUNNING_TOTAL, SEPARATE
from oneshot_core.table.data import OneShotData

INSPECTED_AGAIN = "Were the same units inspected again?"
COUNTS_LABELS = {
    SEPARATE: "No: each row is different devices",
    AT_RISK: "Yes: units at risk, and new failures",
    RUNNING_TOTAL: "Yes: starting size, and running totals",
    NEW_FAILURES: "Yes: starting size, and new failures",
}
TEMPLATE = ResultTable(
    "Template",
    ["Time (h)", "Temperature (°C)", "Tested", "Failed"],
    [[time, temperature, 20, ""] for temperature in (60, 80, 100) for time in (500, 1000, 1500)],
)
_PVALUE_SOURCES = {
    "chi-squared": "The p-values come from the χ² distribution.",
    "bootstrap": "The p-values come from a parametric bootstrap, because some expected counts are small.",
    "pooled": "The groups are too small to test singly, so they are pooled by fitted chance of failure.",
    "none": "No degree of freedom is left for a test.",
}


def data_summary(data: OneShotData, excluded: tuple[int, ...] = ()) -> str:
    if data.axis.is_stimulus:
        return shots_summary(data, excluded)
    left_out = f" That leaves out {formats.count(len(excluded), 'excluded group')}." if excluded else ""
    data = without_lines(data, excluded)
    stresses = listing([labels.stress_name(data, name) for name in data.stress_names], most=8)
    return (
        f"{data.failures.sum():,.0f} of {formats.count(data.device_count(), 'device')} failed, in "
        f"{formats.count(len(data), 'inspection' if data.readouts else 'group')}"
        + (f" stressed by {stresses}." if stresses else " with no stress column.")
        + "".join(
            f" {factor.name} is a factor, with {formats.count(len(factor.present), 'level')}."
            for factor in data.factors
        )
        + left_out
    )


def columns_sentence(source: Source) -> str:
    """How the columns were read. Empty for groups that an earlier release read in another way."""
    reading = source.reading
    if reading.data is None or reading.data.digest != source.data.digest:
        return ""
    nouns = {"stress": "a stress", "factor": "a factor"}
    used = (
        f"{quote(c.name)} as {nouns.get(c.role, ROLES[c.role].description)}"
        for c in reading.columns
        if c.role != "ignore"
    )
    unused = [column.name for column in reading.columns if column.role == "ignore" and not column.is_source]
    pooled = [each.name for each in source.data.pooled_columns if source.data.axis.is_stimulus]
    unused = [name for name in unused if name not in pooled]
    return (
        f"Read {', '.join(used)}."
        + (f" Pooled: {quoted(pooled)}." if pooled else "")
        + (f" Not used: {quoted(unused)}." if unused else "")
        + f" {reading.account}"
    )


def rows_sentence(source: Source) -> str:
    """How many rows were read and left out. Empty for groups that an earlier release read in another way."""
    return source.reading.account if columns_sentence(source) else ""


def counts_sentence(data: OneShotData) -> str:
    if data.readouts:
        return f"{INSPECTED_AGAIN} Yes: each unit counts once, until it failed or was withdrawn."
    stated = ", as stated" if data.counts_confirmed else ""
    return f"{INSPECTED_AGAIN} No: each row was taken as different devices{stated}."


def edits_by_line(edits: Sequence[Edit]) -> dict[int, str]:
    """What was done to each line."""
    found = {}
    for line, group in groupby(edits, lambda edit: edit.line):
        own = list(group)
        if own[0].before is None:
            found[line] = f"Line {line} was added."
        elif own[0].after is None:
            found[line] = f"Line {line} was deleted. It held {quoted(each.before or '' for each in own)}."
        else:
            changes = (f"{each.column} from {quote(each.before or '')} to {quote(each.after or '')}" for each in own)
            found[line] = f"Line {line}: {'; '.join(changes)}."
    return found


def condition_columns(data: OneShotData) -> list[str]:
    time = labels.time_label(data)
    counts = ["Last good", time, "At risk", "New failures"] if data.readouts else [time, "Devices", "Failures"]
    return [*data.factor_names, *(["Before that"] if data.histories else []), *labels.stress_labels(data), *counts]


def condition_cells(data: OneShotData) -> list[list[Cell]]:
    settings = np.column_stack([data.stresses, *([data.last_good] if data.readouts else []), data.time]).tolist()
    counts = np.column_stack([data.devices, data.failures]).astype(np.int64).tolist()
    levels = [*(factor.labels for factor in data.factors), *([_earlier_steps(data)] if data.histories else [])]
    return [
        [*(each[group] for each in levels), *(Shown(value, formats.measured(value)) for value in values), *whole]
        for group, (values, whole) in enumerate(zip(settings, counts, strict=True))
    ]


def _earlier_steps(data: OneShotData) -> list[str]:
    """For each group, such as "520 weeks at Temp 25 °C"."""
    assert data.histories is not None
    texts = []
    for durations, stresses in zip(data.histories.durations, data.histories.stresses, strict=True):
        conditions = (labels.condition(data, dict(zip(data.stress_names, each, strict=True))) for each in stresses)
        steps = zip(durations.tolist(), conditions, strict=True)
        texts.append(listing(f"{labels.age(data, time)} at {at}".removesuffix(" at ") for time, at in steps if time))
    return texts


def data_table(data: OneShotData, excluded: tuple[int, ...] = ()) -> ResultTable:
    if data.axis.is_stimulus:
        return shots_table(data, excluded)
    left_out = set(excluded)
    rows: list[list[Cell]] = [
        [line, *cells, share, *(["excluded" if line in left_out else ""] if excluded else [])]
        for line, cells, share in zip(
            data.lines.tolist(), condition_cells(data), data.shares_failed.tolist(), strict=True
        )
    ]
    columns = [
        "Line",
        *condition_columns(data),
        "Share failed so far" if data.readouts else "Share failed",
        *(["Status"] if excluded else []),
    ]
    return ResultTable("Data", columns, rows)


def weighing_fit(analysis: Analysis) -> Fit | None:
    """The fit whose group weights are shown: the current one if it weighs groups, else the robust reference."""
    fits = (analysis.fit, analysis.study.checks.robust)
    return next((fit for fit in fits if fit and fit.weights is not None), None)


def fitted_table(analysis: Analysis) -> ResultTable:
    fit, data, weighing = analysis.fit, analysis.design.data, weighing_fit(analysis)
    outliers = set(analysis.study.checks.outliers.tolist())
    numbers = {"Observed": data.fractions, "Fitted": fit.probabilities, "Residual": residuals(fit).round(2)}
    note = ""
    if weighing and weighing.weights is not None:
        numbers["Weight"] = weighing.weights.round(3)
        note = "A weight is 1 when a group's count is the likeliest one, and falls to 0 as it becomes improbable."
        if weighing is not fit:
            note += (
                f" These are the weights from guarding against whole groups at β = {weighing.beta:g}, not this fit's."
            )
    if data.readouts:
        note = f"Observed and fitted are the shares of the units at risk that failed in each interval. {note}"
    values = np.column_stack(list(numbers.values())).tolist()
    rows: list[list[Cell]] = [
        [int(data.lines[index]), *cells, *values[index], "outlier" if index in outliers else ""]
        for index, cells in enumerate(condition_cells(data))
    ]
    return ResultTable("Observed and fitted", ["Line", *condition_columns(data), *numbers, "Flag"], rows, note)


def check_sentence(analysis: Analysis) -> str:
    checks = analysis.study.checks
    if any(isinstance(finding, DudsExplain) for finding in analysis.fit_findings) and (
        checks.fails_test or len(checks.outliers)
    ):
        return "Without duds the model does not describe all the groups, and with them it does."
    if checks.goodness is None or not checks.goodness.df:
        return "These groups leave nothing over to check the model with."
    overall = formats.p_equals(checks.goodness.pvalue)
    flagged = (
        f"{formats.count(len(checks.outliers), 'group')} flagged as outlying."
        if len(checks.outliers)
        else "No group is an outlier."
    )
    if analysis.design.model.extra_variation:
        return f"The groups' scatter ({overall} under chance alone) is allowed for as extra variation. {flagged}"
    if checks.fits_badly:
        return f"The model fits badly ({overall}). {flagged}"
    if checks.fails_test:
        return f"The model fits badly with all the groups ({overall}), but adequately without the outliers. {flagged}"
    return f"The test of fit gives {overall}: not low enough to reject the model, nor proof that it is right. {flagged}"


def goodness_table(checks: Checks) -> ResultTable:
    rows: list[list[Cell]] = []
    notes = []
    for groups, found in (("All", checks.goodness), ("Without outliers", checks.goodness_of_rest)):
        if found is None:
            continue
        for name, statistic, pvalue in (
            ("Deviance", found.deviance, found.deviance_pvalue),
            ("Pearson", found.pearson, found.pearson_pvalue),
        ):
            shown = formats.MISSING if pvalue is None else Shown(pvalue, formats.pvalue(pvalue))
            rows.append([groups, name, round(statistic, 6), found.df, shown])
        notes.append(_PVALUE_SOURCES[found.method])
        if found.failed_runs:
            notes.append(f"{formats.count(found.failed_runs, 'bootstrap table')} had no estimate and did not count.")
    basis = "maximum likelihood" if checks.likelihood else f"the robust fit at β = {REFERENCE_BETA:g}"
    note = " ".join([f"Measured at {basis}.", *dict.fromkeys(notes)])
    return ResultTable("Goodness of fit", ["Groups", "Statistic", "Value", "df", "p-value"], rows, note)
