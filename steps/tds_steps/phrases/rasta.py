"""Phrases that disturb a RaSTA link."""

from functools import partial

from tds_core.profile.rasta import Rasta
from tds_execution import rasta_procedures, traceability
from tds_execution.script import PROCEDURE, SEND, Action, Limit, NotApplicable
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import TERMS, ParsedStep, phrase

FAULTS: dict[str, dict[str, str | int]] = {
    "channel 1 is cut": {"fault": "cut", "channel": 1},
    "channel 2 is cut": {"fault": "cut", "channel": 2},
    "its PDU is lost": {"fault": "lose"},
    "its PDU is repeated": {"fault": "repeat"},
    "its PDU is overtaken": {"fault": "reorder"},
    "its PDU is corrupted": {"fault": "corrupt"},
    "the PDU with the answer is lost": {"fault": "lose answer"},
}
TERMS["link fault"] = tuple(FAULTS)


def _settings(builder: ScriptBuilder) -> Rasta:
    sci = builder.profile.sci
    if sci.link != "rasta" or sci.rasta is None:
        raise NotApplicable("the SCI link is not RaSTA")
    builder.script.alone = True
    return sci.rasta


@phrase("<step> while <link fault>")
def disturbed(builder: ScriptBuilder, step: ParsedStep, words: str) -> None:
    """RaSTA only. A PDU meets its fault on every channel; a corrupted one is never sent again. The
    connection has to stay up."""
    settings, fault, count = _settings(builder), FAULTS[words], len(builder.script.actions)
    step.apply(builder)
    if len(builder.script.actions) != count + 1 or builder.causing.timer or builder.causing.procedure:
        raise PhraseError("only a single stimulus or telegram can meet a fault of the link")
    action = builder.causing
    if words.startswith("its") and action.op != SEND:
        raise PhraseError("this stimulus does not travel in a PDU")
    if fault["fault"] == "cut" and len(settings.channels) < 2:
        raise NotApplicable("the profile has one channel only")
    if fault["fault"] == "corrupt" and (settings.safety_code, settings.check_code) == ("none", "A"):
        raise NotApplicable("the profile has neither a safety code nor a check code")
    action.procedure = partial(rasta_procedures.under_fault, action=action, fault=fault, words=words)


@phrase("the interlocking falls silent, and the TDS gives up the connection after Tmax")
def falls_silent(builder: ScriptBuilder) -> None:
    """RaSTA only. From two heartbeats before Tmax to Tmax passes, with a margin either way."""
    _settings(builder)
    builder.act(Action(PROCEDURE, "the interlocking falls silent", procedure=rasta_procedures.fall_silent))


@phrase("this counts for the link alone")
def link_alone(builder: ScriptBuilder) -> None:
    """RaSTA only; the last step. The steps above count for the scenario's tags and for nothing else, and
    each answer has the grace and Tmax to come."""
    tmax_ms = _settings(builder).tmax_ms
    for action in builder.script.actions:
        action.requirements = traceability.NOTHING
    for expectation in builder.script.expectations:
        expectation.requirements = traceability.NOTHING
        expectation.limit = Limit(max(expectation.limit.ms, builder.grace.ms) + tmax_ms)
