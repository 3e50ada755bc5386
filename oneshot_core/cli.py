"""The `oneshot` command."""

import argparse
import os
import sys
from collections.abc import Sequence

from oneshot_core.basics import NoEstimateError, OneShotError
from oneshot_core.commands import claim, dashboard, fit, plan, simulate, threshold
from oneshot_core.commands.terminal import printable, spell_out_missing_signs
from oneshot_core.presentation.command import remedy_flags
from oneshot_core.version import __version__


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 with a result, 2 for unreadable or ambiguous input, 3 if there is no estimate."""
    for stream in (sys.stdout, sys.stderr):
        spell_out_missing_signs(stream)
    try:
        arguments = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        return int(arguments.run(arguments))
    except NoEstimateError as refusal:
        flags = " or ".join(map(remedy_flags, refusal.offers))
        print(printable(f"No estimate. {refusal}" + (f"\nTry {flags}." if flags else "")), file=sys.stderr)
        return 3
    except OneShotError as error:
        print(printable(str(error)), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="oneshot",
        description="Robust lifetime estimates for one-shot devices. With no command, starts the dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"OneShot {__version__}")
    dashboard.configure(parser)
    commands = parser.add_subparsers(title="commands")
    claim.configure(commands.add_parser("claim", help="the number to sign, from a lab's file", allow_abbrev=False))
    fit.configure(commands.add_parser("fit", help="every estimate, interval and test", allow_abbrev=False))
    threshold.configure(
        commands.add_parser(
            "threshold", help="all-fire and no-fire levels, from a go or no-go test", allow_abbrev=False
        )
    )
    plan.configure(commands.add_parser("plan", help="plan the next test", allow_abbrev=False))
    simulate.configure(commands.add_parser("simulate", help="run the paper's Monte Carlo study", allow_abbrev=False))
    return parser
