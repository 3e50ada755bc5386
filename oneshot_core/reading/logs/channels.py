"""Which of a log's columns hold the test's stresses, in which units, and whether their readings can be true."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import filterfalse

import numpy as np

from oneshot_core.basics import Floats, InputError, Ints, Problem, lazy, quote, quoted
from oneshot_core.reading.layout.headers import cell_at
from oneshot_core.reading.logs.rows import Log, cells_at, chosen_sensor
from oneshot_core.reading.options import option_question
from oneshot_core.reading.records import AmbiguousFileError, Note, ReadOptions, Row
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import header_meaning, without_unit
from oneshot_core.reading.values.numerals import is_error, parse_numeral
from oneshot_core.reading.values.units import UNIT_WORDS, Unit, find_unit, unit_or_label
from oneshot_core.reading.values.vocabulary import fold, word_set

TEMPERATURE, HUMIDITY = "temperature", "humidity"
_NAMES = {
    HUMIDITY: re.compile(r"hum[ie]d|feucht|(?<![a-z])(r\.?h|hum|rf)(?![a-z])"),
    TEMPERATURE: re.compile(r"(?<![a-z])temp(?![so])|temperat|celsius|fahrenheit|kelvin|^(oven|t\d*)$"),
}
_NOT_READINGS = word_set("dew dewpoint taupunkt alarm limit setpoint set battery batt wet index chill mkt status flag")
_NO_READING = words.NO_RESULT | word_set("err error nc")
_SCALE = re.compile(r"[°º] ?[CF]\b|\b(?:celsius|fahrenheit|kelvin|deg ?[CF])\b", re.IGNORECASE)
_DEGREES = re.compile(r"[°º] ?[CF]\b")
_CODES = (99.0, 99.9, 99.99, 88.8, 127.0, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 32767.0, 32768.0, 65535.0)
_ERROR_CODES = {-code for code in _CODES} | {code for code in _CODES if code >= 999}
# What a store can be like, in kelvin and in percent. A sensor in fog reads a little over 100%.
_POSSIBLE = {TEMPERATURE: (183.15, 473.15), HUMIDITY: (0.0, 105.0)}
_MOST_REMEMBERED = 150_000
_CELSIUS, _FAHRENHEIT = unit_or_label("°C"), unit_or_label("°F")
# A change of scale is a rare, large jump that comes within so many degrees of the conversion.
_JUMP, _NEAR, _MOST_JUMPS, _FEWEST_READINGS = 15.0, 3.0, 4, 12


@dataclass(frozen=True, eq=False)
class Quantity:
    """A stress of the test, or a column of the log."""

    name: str
    unit: Unit | None

    @classmethod
    def called(cls, name: str, unit: str = "") -> "Quantity":
        # A logger puts more in the name, as in "Temp, °F (LGR S/N: 123)".
        unit = unit or next(iter(_DEGREES.findall(name)), "")
        found = unit_or_label(unit) if unit else header_meaning(name).unit
        return cls(name, found)

    @lazy
    def kind(self) -> str:
        dimension = self.unit.dimension if self.unit else ""
        if dimension == TEMPERATURE or (self.unit and self.unit.symbol == "%RH"):
            return TEMPERATURE if dimension == TEMPERATURE else HUMIDITY
        named = (kind for kind, pattern in _NAMES.items() if pattern.search(fold(self.name)))
        return next(named, "" if dimension == "percent" or dimension.startswith("other") else dimension)

    def has_name_of(self, other: "Quantity") -> bool:
        return fold(without_unit(self.name)) == fold(without_unit(other.name))


@dataclass(eq=False)
class Channel:
    """A column of the log that may hold a `stress`. `units` collects those that its cells turn out to have."""

    stress: Quantity
    column: Quantity
    place: int
    unit_place: int | None
    decimal: str | None
    options: ReadOptions
    units: set[Unit] = field(default_factory=set)
    known: dict[str, float] = field(default_factory=dict)

    def read(self, rows: list[Row], lines: Ints) -> list[float]:
        """Raises a question about the first bad cell, since the fault is often the whole column's."""
        cells = cells_at(rows, self.place)
        if self.unit_place is not None:
            pairs = zip(cells, cells_at(rows, self.unit_place), strict=True)
            cells = [f"{cell} {unit}" if cell[-1:].isdigit() else cell for cell, unit in pairs]
        if len(self.known) > _MOST_REMEMBERED:
            self.known.clear()
        for cell in dict.fromkeys(filterfalse(self.known.__contains__, cells)):
            try:
                self.known[cell] = self._value(cell)
            except InputError as error:
                problem = Problem(f"{quote(cell)} {error}", int(lines[cells.index(cell)]), self.column.name)
                answer = {(*self.options.no_readings, cell): f"{quote(cell)} means that there was no reading"}
                raise AmbiguousFileError(option_question(str(problem), self.options, "no_readings", answer)) from None
        return list(map(self.known.__getitem__, cells))

    def _value(self, cell: str) -> float:
        """In the stress's unit; NaN if the logger had none. Raises `InputError` with a complaint about the cell."""
        numeral = parse_numeral(cell)
        is_blank = not numeral and (
            not cell.strip("-–—?*. ") or is_error(cell) or fold(cell).replace("/", " ") in _NO_READING
        )
        if is_blank or cell in self.options.no_readings:
            return np.nan
        if numeral is None:
            raise InputError("is not a number. Enter the reading, if there was one.")
        if numeral.ambiguous and self.stress.kind not in _POSSIBLE and self.decimal is None:
            raise InputError("could have a decimal mark or thousands. Export the log without thousands separators.")
        # Neither a temperature nor a humidity runs into thousands.
        is_small = numeral.ambiguous and self.stress.kind in _POSSIBLE
        value = min(map(numeral.value, ".,"), key=abs) if is_small else numeral.value(self.decimal or ".")
        if value in _ERROR_CODES and self.stress.kind != "pressure":
            raise InputError("looks like a logger's code for no reading. Correct it, if it is not.")
        unit = unit_or_label(numeral.unit) if numeral.unit else self.column.unit
        self.units.update([unit] if unit else [])
        return self._converted(value, unit)

    def _converted(self, value: float, unit: Unit | None) -> float:
        target = self.stress.unit
        if unit is None or unit.dimension.startswith("other"):
            if target and target.dimension == TEMPERATURE and target != _CELSIUS:
                raise InputError(f"has no unit, and the test is in {target.symbol}. Add °C or °F to the log's header.")
        elif target is None and unit.dimension != "percent":
            raise InputError(
                f"is in {unit.symbol}, but the test's {quote(self.stress.name)} has no unit. Put its unit in that name."
            )
        if unit and target and unit != target:
            if unit.dimension == target.dimension:
                return unit.convert(value, target)
            if self.stress.kind != TEMPERATURE or not unit.dimension.startswith("other"):
                raise InputError(f"is in {unit.symbol}, but the test is in {target.symbol}. Export it in that unit.")
        return value

    def problems(self, values: Floats, lines: Ints, tested: Floats) -> Iterator[Problem]:
        """`tested` are the stress's values in the test, which are possible whatever they are."""
        unit, name = self.stress.unit or Unit("", ""), self.column.name
        low, high = _POSSIBLE.get(self.stress.kind, (-np.inf, np.inf))
        if unit.dimension not in {TEMPERATURE, "percent"} and self.stress.kind != HUMIDITY:
            return
        if self.stress.kind == HUMIDITY and (values.max() > 1) != (tested.max() > 1) and np.ptp(tested):
            text = (
                "One of the log and the test has humidity in percent, and the other as a fraction. Use percent in both."
            )
            yield Problem(text, column=name)
        low, high = ((end - unit.offset) / unit.scale for end in (low, high))
        low, high = min(low, tested.min()), max(high, tested.max())
        for row in np.flatnonzero((values < low) | (values > high))[:3]:
            yield Problem(
                f"{f'{values[row]:g} {unit.symbol}'.strip()} is outside {low:.4g} to {high:.4g}, which no store is. "
                "Correct it or its unit, or name it as the code for no reading (--no-reading).",
                int(lines[row]),
                name,
            )
        if unit.dimension == TEMPERATURE and len(self.units) < 2 and (jump := self._change_of_scale(values)):
            yield Problem(
                "The reading jumps as if the logger had been switched between °C and °F. Give all readings in one "
                "unit, or write each one's unit after it.",
                int(lines[jump]),
                name,
            )

    def _change_of_scale(self, values: Floats) -> int | None:
        target, own = self.stress.unit, next(iter(self.units), self.stress.unit)
        assert target is not None
        assert own is not None
        if own.dimension == TEMPERATURE and own != target:
            values = (values * target.scale + target.offset - own.offset) / own.scale
        jumps = np.flatnonzero(np.abs(np.diff(values)) > _JUMP)
        if self.unit_place is not None or len(values) < _FEWEST_READINGS or len(jumps) > _MOST_JUMPS:
            return None
        pairs = ((int(row) + 1, sorted(values[row : row + 2])) for row in jumps)
        return next((row for row, (c, f) in pairs if abs(_CELSIUS.convert(c, _FAHRENHEIT) - f) < _NEAR), None)

    def notes(self) -> Iterator[Note]:
        target, label = self.stress.unit, quote(self.column.name)
        known = {unit for unit in self.units if not unit.dimension.startswith("other")}
        if target and not known and not target.dimension.startswith(("other", "percent")):
            yield Note(
                f"The log's {label} has no unit, and was taken to be in {target.symbol}. If it is not, add its unit."
            )
        elif target and (others := {u.symbol for u in known if (u.scale, u.offset) != (target.scale, target.offset)}):
            text = f"The log's {label} was converted from {' and '.join(sorted(others))} to {target.symbol}."
            yield Note(text, is_quiet=len(known) == 1)


def find_channels(log: Log, stresses: list[Quantity], options: ReadOptions) -> list[Channel]:
    """A column for each stress that was logged. Raises `InputError` if there is none, and a question for several."""
    stated = {find_unit(text) for text in _SCALE.findall(log.preamble)}
    filled = {place for row in log.first.rows for place, cell in enumerate(row) if parse_numeral(cell)}
    columns = {
        place: Quantity.called(name, log.units[place])
        for place, name in enumerate(words.unique_names(log.names))
        if place in filled and place not in log.clock
    }
    channels = []
    for stress in stresses:
        is_only = stress.kind and [other.kind for other in stresses].count(stress.kind) == 1
        alike = (p for p, column in columns.items() if is_only and _kind(column, log, p) == stress.kind)
        found = {columns[place].name: place for place in alike if not _words(log.names[place]) & _NOT_READINGS}
        found |= {column.name: place for place, column in columns.items() if column.has_name_of(stress)}
        text, labels = (
            f"The log has {len(found)} columns that could be {quote(stress.name)}.",
            {n: quote(n) for n in found},
        )
        for name in [chosen_sensor(text, labels, options)] if len(found) > 1 else found:
            place, column = found[name], columns[found[name]]
            if column.unit is None and stress.kind == TEMPERATURE and len(stated) == 1:
                column = Quantity(name, next(iter(stated)))
            channels.append(Channel(stress, column, place, _unit_place(log, place), log.decimal, options))
    if not channels:
        raise InputError(
            f"The log has no readings of {quoted((stress.name for stress in stresses), 'or')}. Its columns are "
            f"{quoted(filter(None, log.names))}. Give the column of readings the name that the test's table uses."
        )
    return channels


def _words(name: str) -> frozenset[str]:
    return header_meaning(name).tokens | set(re.findall(r"[a-z]+", fold(name)))


def _kind(column: Quantity, log: Log, place: int) -> str:
    """By its name, or else by the unit that its first reading has."""
    row, beside = log.first.rows[0], _unit_place(log, place)
    numeral = parse_numeral(cell_at(row, place))
    unit = cell_at(row, beside) if beside is not None else numeral.unit if numeral else ""
    return column.kind or Quantity.called("", unit).kind


def _unit_place(log: Log, place: int) -> int | None:
    """A column of units stands after its readings, or before them if they are the last."""
    beside = place + 1 if place + 1 < len(log.names) else place - 1
    return beside if fold(log.names[beside]) in UNIT_WORDS and find_unit(cell_at(log.first.rows[0], beside)) else None
