"""`oneshot simulate`: one setting of the paper's Monte Carlo study, or all of it."""

import argparse
import sys
from functools import partial

from oneshot_core.basics import InputError
from oneshot_core.model.specification import BY_DEVICE, OUTLIER_KINDS
from oneshot_core.presentation import simulation
from oneshot_core.presentation import simulation_tables as tables
from oneshot_core.presentation.exports.json_results import simulation_json
from oneshot_core.simulation import studies
from oneshot_core.simulation.engine import Experiment
from oneshot_core.simulation.outcome import Outcome
from oneshot_core.simulation.scenarios import PAPER_A0, PAPER_BETAS


def configure(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--scenario", choices=list(PAPER_A0), help="the true reliability")
    which.add_argument("--paper", action="store_true", help="reproduce all the paper's tables and figures")
    parser.add_argument("--devices", type=int, metavar="N", help="devices in each of the nine groups")
    parser.add_argument("--contaminated", action="store_true", help="draw the last group with b0 = 0")
    parser.add_argument("--betas", type=_betas, metavar="B,B,...", help="default: 0,0.2,0.4,0.6")
    parser.add_argument("--outliers", choices=OUTLIER_KINDS, default=BY_DEVICE)
    parser.add_argument("--runs", type=int, default=1000, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument("--json", action="store_true", help="print strict JSON")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    found = {
        name: studies.run_study(experiments, arguments.runs, arguments.seed, partial(_show_progress, name))
        for name, experiments in _experiments(arguments).items()
    }
    outcomes = [outcome for study in found.values() for outcome in study]
    if arguments.json:
        print(simulation_json(outcomes, arguments.seed))
        return 0
    errors = found["errors"]
    shown = [tables.error_table(errors), tables.coverage_table(found.get("intervals", errors))]
    if arguments.paper:
        shown += [tables.contamination_table(found["contamination"]), tables.rejection_table(found["wald"])]
    failures = simulation.failure_caution(outcomes) or simulation.runs_sentence(outcomes)
    print(*(table.to_text() for table in shown), f"{simulation.agreement_sentence(errors)} {failures}", sep="\n\n")
    return 0


def _experiments(arguments: argparse.Namespace) -> dict[str, list[Experiment]]:
    if arguments.paper:
        if arguments.devices is not None or arguments.contaminated or arguments.betas:
            raise InputError("--paper sets the sizes, the contamination and β itself. Leave those flags out.")
        return {name: study(arguments.outliers) for name, study in studies.PAPER_STUDIES.items()}
    if arguments.devices is None:
        raise InputError("--scenario needs --devices N, the number of devices in each group.")
    setting = (arguments.scenario, arguments.devices, arguments.contaminated)
    betas = arguments.betas or PAPER_BETAS
    return {"errors": [studies.paper_experiment(*setting, beta, arguments.outliers, profile=True) for beta in betas]}


def _show_progress(name: str, share: float, _finished: list[Outcome]) -> None:
    if sys.stderr.isatty():
        print(f"{name}: {share:4.0%}", end="\r" if share < 1 else "\n", file=sys.stderr)


def _betas(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” is not a list of numbers such as 0,0.2,0.4") from None
