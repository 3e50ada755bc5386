"""How often the search finds the lowest regular minimum, judged by a far heavier search."""

import argparse
import json
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.random_tables import draw_table
from oneshot_core import Model, NoEstimateError
from oneshot_core.analysis.defaults import mildest_condition, typical_time
from oneshot_core.analysis.entry import claimant_for, results_of
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.study import Study
from oneshot_core.diagnostics.refusals import fit_or_refuse, prepare
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import descend_from, refit
from oneshot_core.estimation.starts import starting_points
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.presentation.exports.json_results import fit_json


def heavy_minimum(objective: Objective, seed: int, starts: int) -> float:
    """Half the starts are regressions on subsets, and half are drawn blindly at three scales. None stops early."""
    random, half = np.random.default_rng(seed), starts // 2
    blind = random.normal(0, random.choice([0.7, 1.5, 3.0], half), (objective.design.size, 1, half))
    every = np.concatenate([starting_points(objective, range(half)), blind], axis=2)
    return float(descend_from(objective, every, iterations=200, slight_gain=-np.inf).lowest()[1][0])


def judge(seed: int, outliers: str, starts: int) -> Counter[str]:
    data, beta, spoiled = draw_table(seed)
    model, tally = Model(outliers=outliers), Counter({"tables": 1})
    try:
        study = Study(data, prepare(data, model))
    except NoEstimateError:
        return tally
    objective = Objective.of(study.design, beta)
    best = heavy_minimum(objective, seed, starts)
    tally["with a regular minimum"] = int(np.isfinite(best))
    try:
        fit = fit_or_refuse(study.design, beta)
    except NoEstimateError:
        return tally
    tally["fitted"] = 1
    tally["lowest found"] = int(np.isfinite(best) and objective(fit.omega).value[0] <= best + 1e-6)
    settings = Settings(beta, model, mildest_condition(data), typical_time(data), bootstrap_runs=100)
    result = json.loads(
        fit_json(results_of(study, OwnBounds(fit.design, fit), settings, claimant_for(data, settings)), "")
    )
    numbers = [*fit.parameters.values(), *fit.standard_errors.values()]
    numbers += [bound for bounds in result["reliability"]["intervals"].values() for bound in bounds]
    tally["with a NaN"] = int(not np.isfinite(np.array(numbers, dtype=float)).all())
    theta, found = refit(objective)
    tally["short search agrees"] = int(found[0] and np.allclose(theta[:, 0], fit.theta, atol=1e-4))
    if not spoiled:
        tally["clean"] = 1
        tally["clean, outlier flagged"] = int(len(study.checks.outliers) > 0)
        tally["clean, called a poor fit"] = int(study.checks.fits_badly)
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=2400)
    parser.add_argument("--starts", type=int, default=2000)
    parser.add_argument("--outliers", default="devices")
    options = parser.parse_args()
    total: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        work = partial(judge, outliers=options.outliers, starts=options.starts)
        for tally in pool.map(work, range(options.tables), chunksize=10):
            total.update(tally)
    for name, count in total.items():
        print(f"{name}: {count}")
    print(f"lowest regular minimum found in {total['lowest found'] / total['with a regular minimum']:.2%}")


if __name__ == "__main__":
    main()
