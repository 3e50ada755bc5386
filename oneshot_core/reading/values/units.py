"""Units of time and stress: their spellings and conversions."""

from dataclasses import dataclass

from oneshot_core.reading.values.vocabulary import fold, word_set


@dataclass(frozen=True)
class Unit:
    """`scale * value + offset` is the value in the base unit of the dimension."""

    symbol: str
    dimension: str
    scale: float = 1.0
    offset: float = 0.0

    def convert(self, value: float, target: "Unit") -> float:
        exact = (value * self.scale + self.offset - target.offset) / target.scale
        # Rounding lets 185 °F and 85 °C fall into the same group.
        return float(f"{round(exact, 10) if self.offset != target.offset else exact:.12g}")


_SPELLINGS = {
    Unit("ms", "time", 1 / 3_600_000): "ms msec milliseconds",
    Unit("s", "time", 1 / 3600): "s sec secs second seconds sek sekunden secondes segundos",
    Unit("min", "time", 1 / 60): "min mins minute minutes minuten minutos",
    Unit("h", "time"): "h hr hrs hour hours std stunde stunden heure heures hora horas",
    Unit("days", "time", 24): "d day days tag tage tagen jour jours dia dias",
    Unit("weeks", "time", 168): "wk wks week weeks woche wochen semaine semaines semana semanas",
    Unit("months", "time", 730.5): "mo mos mth mths month months monat monate monaten mois mes meses",
    Unit("years", "time", 8766): "y yr yrs year years jahr jahre jahren an ans annees año años",
    Unit("cycles", "cycles"): "cycle cycles cyc zyklen ciclos",
    Unit("km", "distance"): "km kilometres kilometers",
    Unit("miles", "distance", 1.609344): "mi mile miles",
    Unit("°C", "temperature", 1, 273.15): "c °c oc c° degc degreec degreesc celsius °celsius "
    "degreescelsius centigrade gradc",
    Unit("K", "temperature"): "k °k degk kelvin kelvins",
    Unit("°F", "temperature", 5 / 9, 459.67 * 5 / 9): "f °f f° degf degreef degreesf fahrenheit degreesfahrenheit",
    Unit("V", "voltage"): "v volt volts vdc",
    Unit("mV", "voltage", 1e-3): "mv",
    Unit("kV", "voltage", 1e3): "kv",
    Unit("A", "current"): "a amp amps ampere amperes",
    Unit("mA", "current", 1e-3): "ma",
    Unit("µA", "current", 1e-6): "µa ua",
    Unit("Pa", "pressure"): "pa",
    Unit("hPa", "pressure", 100): "hpa mbar",
    Unit("kPa", "pressure", 1e3): "kpa",
    Unit("MPa", "pressure", 1e6): "mpa",
    Unit("bar", "pressure", 1e5): "bar",
    Unit("psi", "pressure", 6894.757293168): "psi",
    Unit("N", "force"): "newton newtons",
    Unit("kN", "force", 1e3): "kn",
    Unit("Hz", "frequency"): "hz",
    Unit("kHz", "frequency", 1e3): "khz",
    Unit("Grms", "vibration"): "grms",
    Unit("%", "percent"): "% pct percent",
    Unit("%RH", "percent"): "%rh rh% %rf %hr",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in word_set(spellings)}
# Symbols that mean something else in the other case.
_EXACT = {"MV": Unit("MV", "voltage", 1e6), "N": Unit("N", "force")}
# Look-alikes of the degree sign, and what a wrong encoding makes of it.
_TIDY = str.maketrans("º˚ø¡", "°°°°", "Â\ufffd?. _")

AGE_DIMENSIONS = frozenset({"time", "cycles", "distance"})
USE_AGE_UNIT = "Use s, min, h, days, weeks, months, years or cycles."
UNIT_WORDS = word_set("unit units uom einheit unité unidad")
COUNT_UNITS = word_set("pc pcs pieces piece units unit devices items ea each stk stück st count n no # number qty")


def find_unit(text: str) -> Unit | None:
    return _EXACT.get(text) or _UNITS.get(fold(text.translate(_TIDY)))


def unit_or_label(text: str) -> Unit:
    """An unknown unit is kept as a label, in a dimension of its own."""
    return find_unit(text) or Unit(text, f"other {fold(text)}")
