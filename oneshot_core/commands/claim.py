"""`oneshot claim`: the number to sign."""

import argparse
from dataclasses import replace

from oneshot_core.analysis.entry import answers_for
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.source import Source
from oneshot_core.basics import InputError, NoEstimateError
from oneshot_core.basics.flags import as_typed
from oneshot_core.commands.files import open_file
from oneshot_core.commands.fit import explained, write_outputs
from oneshot_core.commands.fit_arguments import add_arguments, read_options, set_aside_names, settings_from
from oneshot_core.commands.terminal import as_text
from oneshot_core.model.specification import AUTO
from oneshot_core.presentation import answer, claim, groups, weighed
from oneshot_core.presentation.advice import advice_lines, unsaid_sentence
from oneshot_core.presentation.document import Findings
from oneshot_core.presentation.exports.json_results import claim_json
from oneshot_core.presentation.storage import log_sentence, profile_sentence


def configure(parser: argparse.ArgumentParser) -> None:
    add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    source, saved = open_file(arguments.file, read_options(arguments))
    data, settings = source.data, settings_from(arguments, source.data, saved)
    try:
        answers = answers_for(data, settings, recommended_beta=arguments.beta == AUTO)
    except NoEstimateError as refusal:
        write_outputs(arguments, source, settings, refusal)
        raise explained(refusal, source, settings) from None
    if answers.claim is None:
        flags = as_typed([word for stress in answers.design.stresses for word in ("--use", f"{stress.name}=VALUE")])
        raise InputError(f"A claim holds for one use condition. Give it: {flags}")
    answers.claimant.require_may_set_aside(set_aside_names(arguments))
    write_outputs(arguments, source, replace(settings, beta=answers.settings.beta), answers)
    print(claim_json(answers, source.saved_note) if arguments.json else _text(source, answers))
    return 0


def _text(source: Source, answers: Analysis) -> str:
    found, design = answers.claim, answers.design
    assert found is not None
    hint = "Give --time T for the claim on reliability at a mission time, and --require R for a verdict."
    return as_text(
        [
            f"{source.title}: {groups.data_summary(design.source)} {groups.columns_sentence(source)}".strip(),
            source.saved_note,
        ],
        [
            *claim.conclusion(answers),
            claim.service_life_sentence(answers),
            answer.estimate_sentence(answers) if answers.has_estimate else "",
            log_sentence(answers.settings.use),
            profile_sentence(answers),
            unsaid_sentence(answers, with_flag=True),
        ],
        advice_lines(answers),
        [
            weighed.allows_for_sentence(found),
            *(f"- {sentence}" for sentence in weighed.assumption_sentences(found)),
            *weighed.set_aside_sentences(found.claimant, answers.settings.set_aside),
        ],
        [Findings(answers.findings_beside_claim(), design), hint * (answers.settings.time is None)],
    )
