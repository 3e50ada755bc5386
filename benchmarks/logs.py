"""Time and peak memory to read a logger's file of a million readings, and what binning does to ageing. Linux only."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import oneshot_core as oneshot
from benchmarks.scale import measure
from oneshot_core.basics import Floats
from oneshot_core.model.relations import KELVIN_PER_ELECTRONVOLT

READINGS = 1_000_000
DATA = oneshot.read_data(b"Hours,Temp (C),Humidity (%RH),Tested,Failed\n100,70,50,20,1\n100,85,85,20,5")
_READ = "import sys, oneshot_core as o; from benchmarks.logs import DATA; o.read_profile(sys.argv[1], DATA)"


def depot(count: int) -> tuple[Floats, Floats]:
    """A simulated year of temperature (°C) and humidity (%), with its seasons, days and weather."""
    years, random = np.arange(count) / count, np.random.default_rng(count)
    heat = 18 - 22 * np.cos(2 * np.pi * years) - 9 * np.cos(2 * np.pi * 365 * years) + random.normal(0, 3, count)
    return heat, np.clip(75 - 0.8 * heat + random.normal(0, 10, count), 5, 100)


def ageing(heat: Floats, humidity: Floats, shares: Floats, energy: float, exponent: float) -> float:
    """The mean rate under Arrhenius and a power of the humidity (Peck's law)."""
    return float(shares @ (np.exp(-energy * KELVIN_PER_ELECTRONVOLT / (heat + 273.15)) * humidity**exponent))


def _plain(number: int, stamp: str, heat: float, humidity: float) -> str:
    return f"{stamp},{heat:.2f}"


def _wide(number: int, stamp: str, heat: float, humidity: float) -> str:
    day = f"{stamp[8:10]}.{stamp[5:7]}.{stamp[:4]}"
    return f"{number};{day};{stamp[11:]};" + f"{1.8 * heat + 32:.3f};{humidity:.1f};3.61".replace(".", ",")


def _elapsed(number: int, stamp: str, heat: float, humidity: float) -> str:
    return f"{31 * number},{heat:.6f}"


FORMS: dict[str, tuple[str, Callable[[int, str, float, float], str]]] = {
    "date and time, °C": ("Time,Temp (°C)", _plain),
    "six columns, °F and humidity, decimal commas": ("Nr;Datum;Uhrzeit;Temperatur (°F);Feuchte (%rF);Batt (V)", _wide),
    "elapsed seconds, every reading distinct": ("Elapsed time (s),Temp (°C)", _elapsed),
}


def write(form: str, path: Path) -> None:
    header, row = FORMS[form]
    stamps = (np.datetime64("2024-01-01T00:00:00") + 31 * np.arange(READINGS)).astype(str).tolist()
    rows = map(row, range(READINGS), stamps, *(each.tolist() for each in depot(READINGS)))
    path.write_text("\n".join([header, *rows]), encoding="utf-8", newline="\r\n")


def binning_errors(count: int = 20_000) -> None:
    heat, humidity = (each.round(3) for each in depot(count))
    for header, exponent in (("Hours,Temp (C),Other", 0.0), ("Hours,Temp (C),RH (%)", 2.7)):
        rows = (f"{k},{a},{b}" for k, (a, b) in enumerate(zip(heat, humidity, strict=True)))
        profiles = list(oneshot.read_profile("\n".join([header, *rows]).encode(), DATA).values())
        levels, shares = (np.array(profiles[0].values), np.array(profiles[-1].values)), profiles[0].weights
        for energy in (0.3, 0.7, 1.2):
            exact = ageing(heat, humidity, np.full(count, 1 / count), energy, exponent)
            excess = ageing(*levels, shares, energy, exponent) / exact - 1
            print(f"{len(profiles)} stress(es) in {len(shares)} rows, {energy} eV: ageing is {excess:+.2%} of the sum")


def main() -> None:
    measure("Importing alone", "import benchmarks.logs")
    with tempfile.TemporaryDirectory() as folder:
        for form in FORMS:
            path = Path(folder) / "log.csv"
            # In a process of its own, since a child starts out with its parent's peak memory.
            subprocess.run([sys.executable, "-m", "benchmarks.logs", form, path], check=True)
            measure(f"{READINGS:,} readings, {form} ({path.stat().st_size >> 20} MB)", _READ, str(path))
    binning_errors()


if __name__ == "__main__":
    write(sys.argv[1], Path(sys.argv[2])) if len(sys.argv) > 1 else main()
