"""Fitting speed against SciPy, lifelines, surpyval and R's survreg, side by side. Needs the `peers` extra."""

import gc
import shutil
import statistics
import subprocess
import time
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import surpyval
from lifelines import LogNormalAFTFitter
from scipy import optimize, special

import oneshot_core as oneshot
from oneshot_core.basics import Floats
from oneshot_core.diagnostics.refusals import prepare
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.path import beta_path
from oneshot_core.estimation.search import refit
from oneshot_core.estimation.starts import starting_points
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.model.design import Design
from oneshot_core.simulation.scenarios import paper_scenario
from oneshot_core.table.data import OneShotData

BETA, BATCH, LOOPED = 0.4, 20_000, 100
# The age of a new device, since lifelines takes its log.
_NEW = 1e-9
EXAMPLE = Path(__file__).parents[1] / "data" / "electro_explosive.csv"
_ROUNDS, _FITS_A_ROUND = 21, 200
# Reads a table and a distribution from its arguments. Prints the estimates, then times a round for each line of input.
_SURVREG = """
library(survival)
arguments <- commandArgs(TRUE)
table <- read.csv(text = gsub(";", "\\n", arguments[1]))
fit <- function() survreg(Surv(low, high, type = "interval2") ~ x, table, weights = n, dist = arguments[2])
cat(format(c(coef(fit()), log(fit()$scale)), digits = 12), "\\n")
input <- file("stdin", "r")
while (length(fits <- readLines(input, 1))) {
    used <- system.time(for (each in seq_len(as.integer(fits))) fit(), gcFirst = FALSE)
    cat(used[["user.self"]] + used[["sys.self"]], "\\n")
    flush(stdout())
}
"""


def seconds(work: Callable[[], object], repeats: int = 9) -> float:
    """The median, after one call to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def divergence(theta: Floats, design: Design, shares: Floats) -> float:
    """The same objective, written as lean as NumPy allows."""
    failed = special.ndtr((design.y - design.life.x @ theta[:2]) * np.exp(-design.shape.x @ theta[2:]))
    survived = 1 - failed
    own = (failed ** (1 + BETA) + survived ** (1 + BETA)) / (1 + BETA)
    return float(np.mean(own - (shares * failed**BETA + (1 - shares) * survived**BETA) / BETA))


def batched() -> None:
    scenario = paper_scenario()
    design = scenario.design
    objective = Objective.of(design, BETA, draw_counts(design, scenario.chances, BATCH, np.random.default_rng(0)))
    shares = objective.counts[0].T / design.data.devices
    starts = starting_points(objective.take(np.arange(LOOPED)), [0])[..., 0].T

    def loop() -> Floats:
        return np.array([optimize.minimize(divergence, start, (design, shares[k])).x for k, start in enumerate(starts)])

    np.testing.assert_allclose(refit(objective)[0][:, :LOOPED].T, loop(), atol=0.01)
    ours, theirs = BATCH / seconds(lambda: refit(objective)), LOOPED / seconds(loop, 5)
    print(f"batched: {ours:,.0f} fits/s; scipy.optimize.minimize: {theirs:,.0f} fits/s; {ours / theirs:.0f} times")


def intervals_of(data: OneShotData) -> pd.DataFrame:
    """A table with one stress and no withdrawals, as the peers take it: `n` lives between `low` and `high`."""
    stress, is_last = data.stresses[:, 0], data.time == data.time.max() if data.readouts else True
    failed = {"low": np.maximum(data.last_good, _NEW), "high": data.time, "x": stress, "n": data.failures}
    survived = {"low": data.time, "high": np.inf, "x": stress, "n": (data.devices - data.failures) * is_last}
    return pd.concat([pd.DataFrame(failed), pd.DataFrame(survived)], ignore_index=True).query("n > 0")


def single() -> None:
    data = oneshot.read_data(EXAMPLE, oneshot.ReadOptions(counts="separate"))
    frame = intervals_of(data)
    failed = np.isfinite(frame["high"])
    ages, stress, counts = np.where(failed, frame["high"], frame["low"]), frame["x"].to_numpy(), frame["n"].to_numpy()

    def lifelines() -> Floats:
        fitter = LogNormalAFTFitter().fit_interval_censoring(frame, "low", "high", ancillary=True, weights_col="n")
        return np.asarray(fitter.params_)[[1, 0, 3, 2]]

    def ours(beta: float, constant_shape: bool = False) -> Floats:
        fit = oneshot.fit(data, beta, oneshot.Model(constant_shape=constant_shape), check=False)
        return np.array([list(fit.parameters.values()), list(fit.standard_errors.values())])

    np.testing.assert_allclose(ours(0)[0], lifelines(), rtol=1e-3)
    peer = seconds(lifelines)
    other = seconds(lambda: surpyval.LogNormalAFT.fit(x=ages, Z=stress[:, None], c=np.where(failed, -1, 1), n=counts))
    print(f"lifelines: {peer * 1e3:.0f} ms; surpyval (constant shape): {other * 1e3:.0f} ms")
    for beta in (0.0, 0.5):
        full, constant = (seconds(partial(ours, beta, shape), 51) for shape in (False, True))
        print(
            f"β = {beta}: {full * 1e3:.1f} ms, {peer / full:.0f} times lifelines; "
            f"constant shape {constant * 1e3:.1f} ms, {other / constant:.0f} times surpyval"
        )
    path = seconds(lambda: beta_path(prepare(data, oneshot.Model())))
    print(f"101-point β path: {path * 1e3:.0f} ms, {path / peer:.2f} of one lifelines fit")


def repeated() -> None:
    data = oneshot.read_data(EXAMPLE.with_name("simulated_readouts.csv"))
    frame = intervals_of(data)

    def lifelines() -> Floats:
        fitter = LogNormalAFTFitter().fit_interval_censoring(frame, "low", "high", weights_col="n")
        return np.asarray(fitter.params_)[[1, 0, 2]]

    def ours(beta: float) -> Floats:
        fit = oneshot.fit(data, beta, oneshot.Model(constant_shape=True), check=False)
        return np.array(list(fit.parameters.values()))

    np.testing.assert_allclose(ours(0), lifelines(), rtol=1e-3)
    peer = seconds(lifelines)
    for beta in (0.0, 0.5):
        own = seconds(partial(ours, beta), 51)
        print(f"readouts, β = {beta}: {own * 1e3:.1f} ms; lifelines {peer * 1e3:.0f} ms; {peer / own:.0f} times")


def against_survreg(name: str, data: OneShotData, distribution: str) -> None:
    """Processor time of a likelihood fit with constant shape and its standard errors. The two take turns."""
    model = oneshot.Model(distribution=distribution, constant_shape=True)

    def ours() -> list[float]:
        fit = oneshot.fit(data, 0, model, check=False)
        return [*fit.parameters.values(), *fit.standard_errors.values()]

    table = intervals_of(data).replace([_NEW, np.inf], np.nan).to_csv(index=False, lineterminator=";")
    command = ["Rscript", "-e", _SURVREG, table, distribution]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:
        assert peer.stdin
        assert peer.stdout
        np.testing.assert_allclose(ours()[:3], np.array(peer.stdout.readline().split(), dtype=float), rtol=1e-5)
        rounds = []
        for _ in range(_ROUNDS):
            print(_FITS_A_ROUND, file=peer.stdin, flush=True)
            theirs = float(peer.stdout.readline())
            rounds.append((timeit.timeit(ours, gc.enable, time.process_time, _FITS_A_ROUND), theirs))
    own, other = np.median(rounds, axis=0) / _FITS_A_ROUND
    print(f"{name}, {distribution}: {own * 1e3:.2f} ms; survreg {other * 1e3:.2f} ms; {other / own:.2f} times")


def survreg() -> None:
    if not shutil.which("Rscript"):
        print("There is no Rscript on the PATH, so the comparison with survreg is skipped.")
        return
    ages, heat = np.tile([500.0, 1000, 2000, 4000], 3), np.repeat([60.0, 75, 90], 4)
    failures = np.random.default_rng(0).binomial(25, special.ndtr((np.log(ages) - 11.5 + 0.05 * heat) / 0.8))
    tables = {
        "electro-explosive, 9 groups": oneshot.read_data(EXAMPLE, oneshot.ReadOptions(counts="separate")),
        "simulated ovens, 12 groups": OneShotData.from_columns(ages, np.full(12, 25), failures, {"heat": heat}),
        "simulated readouts, 15 groups": oneshot.read_data(EXAMPLE.with_name("simulated_readouts.csv")),
    }
    for name, data in tables.items():
        for distribution in ("lognormal", "weibull"):
            against_survreg(name, data, distribution)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    batched()
    single()
    repeated()
    survreg()
