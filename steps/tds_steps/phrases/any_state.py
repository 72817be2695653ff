"""The phrase that runs a case even if its start state cannot be reached, so that such a fault is judged."""

from tds_steps.script_builder import ScriptBuilder
from tds_steps.vocabulary import phrase


@phrase("any state will do to start from")
def any_state(builder: ScriptBuilder) -> None:
    """The case is played even if its element cannot be made vacant or not passed, so its steps must hold
    from every state."""
    builder.script.from_any_state = True
