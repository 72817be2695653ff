"""Binds each case to a pytest-bdd scenario.

pytest-bdd does not read the feature files themselves: one line of examples can be several cases, and the
suite accepts files that pytest-bdd refuses. It gets a plain scenario with the lab's own steps and a
placeholder for each phrase. `steps.py` fills in the phrases as the scenario starts.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import mkdtemp

from pytest_bdd import scenario

from tds_steps.lab_steps import LabStep
from tds_steps.planner import Planned

Test = Callable[..., None]
OUR_STEP = "a step of tds-conformance"  # stands for each phrase until the scenario starts


def lab_steps(planned: Planned) -> tuple[tuple[LabStep, ...], tuple[LabStep, ...]]:
    """Those before and those after the phrases. A case that needs no device needs no rig either."""
    return ((), ()) if planned.outcome_without_device() else (planned.row.before, planned.row.after)


def bind(cases: list[Planned], folder: Path, at_end: Test) -> list[Test]:
    """A test function for each case. It runs the steps, and then `at_end`."""
    texts = ["\n".join(_step_lines(planned)) for planned in cases]
    names = {text: str(number) for number, text in enumerate(dict.fromkeys(texts))}
    # pytest-bdd keeps each file that it has read by its path, so no path may be used twice.
    path = Path(mkdtemp(dir=folder), "cases.feature")
    scenarios = "".join(f"Scenario: {name}\n{text}\n" for text, name in names.items())
    path.write_text(f"Feature: Cases\n{scenarios}", encoding="utf-8")
    tests = {
        text: scenario(path.name, name, features_base_dir=str(path.parent))(at_end)
        for text, name in names.items()
    }
    return [tests[text] for text in texts]


def _step_lines(planned: Planned) -> Iterator[str]:
    before, after = lab_steps(planned)
    for step in before:
        yield from _lab_step_lines(step)
    kind = "Given"
    for phrase in planned.row.steps:
        kind = phrase.keyword if phrase.keyword in ("Given", "When", "Then") else kind
        yield f"{kind} {OUR_STEP}"
    for step in after:
        yield from _lab_step_lines(step)


def _lab_step_lines(step: LabStep) -> Iterator[str]:
    yield f"{step.kind} {step.text}"
    for row in step.table:
        cells = (cell.replace("\\", "\\\\").replace("|", "\\|").replace("\n", "\\n") for cell in row)
        yield f"| {' | '.join(cells)} |"
    if step.doc_string is not None:
        yield from ('"""', step.doc_string.replace('"""', '\\"\\"\\"'), '"""')
