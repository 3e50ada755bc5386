"""The shots of a threshold test, as they were given."""

from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.basics import bare_name, listing
from oneshot_core.diagnostics.threshold_checks import parted
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.table import Cell, ResultTable, Shown
from oneshot_core.table.data import OneShotData


def shots_summary(data: OneShotData, excluded: tuple[int, ...] = ()) -> str:
    left_out = formats.count(len(excluded), f"excluded {labels.row_noun(data)}")
    data = without_lines(data, excluded)
    levels = f"{bare_name(data.time_name, data.time_unit)} {labels.span(data.time)} {data.time_unit}".rstrip()
    columns = [*data.factor_names, *(labels.stress_name(data, name) for name in data.stress_names)]
    return (
        f"{data.failures.sum():,.0f} of {formats.count(data.device_count(), 'shot')} fired, at {levels}."
        + (f" {listing(columns, most=8)} may shift the threshold." if columns else "")
        + (f" That leaves out {left_out}." if excluded else "")
    )


def shots_table(data: OneShotData, excluded: tuple[int, ...] = ()) -> ResultTable:
    data, left_out = parted(data), set(excluded)
    is_single, factors = bool(data.devices.max() == 1), [factor.labels for factor in data.factors]
    rows: list[list[Cell]] = [
        [
            line,
            *(each[group] for each in factors),
            *(
                Shown(value, formats.given(value))
                for value in (*data.stresses[group].tolist(), float(data.time[group]))
            ),
            *(["Fire" if fires else "No fire"] if is_single else [int(data.devices[group]), int(fires)]),
            *(["excluded" if line in left_out else ""] if excluded else []),
        ]
        for group, (line, fires) in enumerate(zip(data.lines.tolist(), data.failures.tolist(), strict=True))
    ]
    columns = ["Line", *data.factor_names, *labels.stress_labels(data), labels.time_label(data)]
    counts = ["Result"] if is_single else ["Shots", "Fired"]
    return ResultTable("Data", [*columns, *counts, *(["Status"] if excluded else [])], rows)
