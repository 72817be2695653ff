"""Whether a retransmission of the safe connection may explain a telegram that is late or missing."""

from tds_core.ports import Note
from tds_core.time_limits import NOTICE_MS
from tds_execution.judging.log import Discrepancy
from tds_execution.judging.trace import ExecutionTrace


def link_may_explain(trace: ExecutionTrace, discrepancy: Discrepancy) -> bool:
    """A retransmission delays telegrams. It loses none, so what is missing after it was never sent again."""
    notes = [logged.entry for logged in trace.entries[trace.start :] if logged.entry.note]
    asked = [e.note for e in notes if e.note in (Note.RETRANSMISSION, Note.RETRANSMISSION_COMPLETE)]
    sent_again = [entry.at.late for entry in notes if entry.note is Note.SENT_AGAIN]
    if discrepancy.step is None or not (asked or sent_again):
        return False
    if discrepancy.entry:
        return discrepancy.only_late
    time_to_answer = max(trace.profile.sci.grace_ms, NOTICE_MS) + 2 * trace.profile.sci.latency_ms
    still_running = asked[-1:] == [Note.RETRANSMISSION]
    return still_running or any(at + time_to_answer > discrepancy.at for at in sent_again)
