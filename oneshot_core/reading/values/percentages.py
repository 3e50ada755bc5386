"""Shares of a group: turned into counts, or checked against them."""

import numpy as np

from oneshot_core.data import Bools, Floats
from oneshot_core.errors import Problem
from oneshot_core.phrases import quote
from oneshot_core.reading.records import Account
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.amounts import by_row, readable_cells
from oneshot_core.reading.values.columns import Column


class Shares:
    """A column of percentages or fractions. Which of the two is settled by the counts that it must fit."""

    def __init__(self, column: Column, decimal: str, account: Account, required: bool) -> None:
        self.column, self.account = column, account
        numerals, complaints = readable_cells(column)
        for cell, numeral in list(numerals.items()):
            if numeral.unit not in {"", "%"} or not 0 <= numeral.value(decimal) <= 100:
                complaints[cell] = f"{quote(cell)} is not a percentage. Enter one from 0 to 100."
                del numerals[cell]
        if not required:
            # Beside the counts, a blank or a "#DIV/0!" takes nothing away.
            complaints = {cell: text for cell, text in complaints.items() if column.numerals.get(cell)}
        column.report(complaints, account)
        self.values = by_row(column, {cell: n.value(decimal) for cell, n in numerals.items()})
        self.steps = by_row(column, {cell: 10.0**-n.places for cell, n in numerals.items()})
        self.signed = by_row(column, {cell: float(bool(n.unit)) for cell, n in numerals.items()}) == 1
        bare = self.values[~self.signed]
        self.wholes = [1.0, 100.0] if column.meaning.tokens & words.FRACTION else [100.0, 1.0]
        if (bare > 1).any() or not (bare > 0).any():
            self.wholes = [100.0]

    def _whole(self, whole: float) -> Floats:
        return np.where(self.signed, 100.0, whole)

    def _misfits(self, counts: Floats, devices: Floats, whole: float) -> Bools:
        exact = counts / np.maximum(devices, 1) * self._whole(whole)
        # A fraction written as 0 or 1 is exact, not rounded to the nearest whole.
        steps = np.minimum(self.steps, self._whole(whole) / 10)
        return (np.abs(exact - self.values) > steps / 2 + 1e-9) & (devices > 0)

    def check(self, counts: Floats, devices: Floats) -> None:
        misfits = min((self._misfits(counts, devices, whole) for whole in self.wholes), key=np.count_nonzero)
        for row in np.flatnonzero(misfits):
            self._report(
                row,
                f"disagrees with the counts, {counts[row]:.0f} of {devices[row]:.0f}. "
                "Correct one of them, or ignore this column.",
            )

    def counts(self, devices: Floats, in_workbook: bool) -> Floats:
        readings = {whole: np.round(self.values / self._whole(whole) * devices) for whole in self.wholes}
        misfits = {whole: self._misfits(counts, devices, whole) for whole, counts in readings.items()}
        whole = min(misfits, key=lambda whole: np.count_nonzero(misfits[whole]))
        for row in np.flatnonzero(misfits[whole]):
            self._report(row, f"of {devices[row]:.0f} is not a whole number of devices. Correct one of them.")
        name = quote(self.column.name)
        if len(misfits) > 1 and not any(map(np.any, misfits.values())) and self.wholes[0] != 1:
            # A workbook keeps a cell shown as 10% as 0.1, whatever the header says.
            if in_workbook or self.column.meaning.weak:
                message = (
                    "The values could be percentages or fractions of 1. Write them as text with a % sign, "
                    "or give the counts."
                )
                self.account.problems.append(Problem(message, column=self.column.name))
            self.account.notes.append(f"{name} was read as percentages, though no value is above 1.")
        elif whole != self.wholes[0] and not in_workbook and not self.column.meaning.weak:
            kind = "fractions of 1" if whole == 1 else "percentages"
            self.account.notes.append(f"{name} was read as {kind}, since only that gives whole devices.")
        finest = np.min(self.steps, initial=1.0, where=~np.isnan(self.steps))
        if (finest / self._whole(whole) * devices > 1 + 1e-9).any():
            self.account.notes.append(
                f"{name} has too few digits to fix every count, so the nearest was taken. Give the counts if "
                "the values were rounded."
            )
        return readings[whole]

    def _report(self, row: int | np.integer, complaint: str) -> None:
        cell, line = self.column.cells[int(row)], self.column.lines[int(row)]
        self.account.problems.append(Problem(f"{quote(cell)} {complaint}", line, self.column.name))
