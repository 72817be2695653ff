"""No line that was meant to run is dropped, and a file beyond the limits is refused."""

from pathlib import Path

import pytest
from gherkin.dialect import DIALECTS

from support.serving import started
from tds_conformance.suite import bundled_profile, plan_suite
from tds_core.errors import UsageError
from tds_steps import vocabulary
from tds_steps.rows import parse_features

SAMPLES = Path(__file__).with_name("mistyped_features")
WHEEL = "a wheel enters"
OCCUPIED = "the section reports occupied and unable, caused by a wheel"
STEPS = f"When {WHEEL}\nThen {OCCUPIED}\n"
OUTLINE = "Scenario Outline: One\n{}\nWhen the interlocking commands <what>\nExamples:\n| what |\n| FC-C |\n"


def rows(text):
    return parse_features({"own.feature": text})


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("colon-after-keyword", 3),
        ("misspelt-first-step", 3),
        ("german-without-colon", 3),
        ("examples-without-header", 11),
    ],
)
def test_a_mistyped_sample_is_refused_at_its_line(name, line):
    with pytest.raises(UsageError, match=f"own.feature:{line}: "):
        rows((SAMPLES / f"{name}.feature").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "line",
    [
        "the section is vacant",
        "- the section is vacant",
        "1. Given the section is vacant",
        "Given\u00a0the section is vacant",
        "\u200bGiven the section is vacant",
        "Giventhe section is vacant",
        "GIVEN the section is vacant",
        "Angenommen the section is vacant",
        "Gvien the section is vacnt",
        "And: something of our own",
        "Wehn the interlocking commands <what>",
        "Scenaro: Two",
        "Examples",
        "| what |",
    ],
)
def test_a_line_above_the_first_step_that_was_meant_to_run(line):
    with pytest.raises(UsageError, match=r"own.feature:3: .* would be read as a description"):
        rows("Feature: Own\n" + OUTLINE.format(line))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Feature: Own\nA first test\n{STEPS}Scenario: Two\n{STEPS}", ":3: .*description"),
        (f"Feature: Own\nRule: R\nScenario : One\n{STEPS}Scenario: Two\n{STEPS}", ":3: .*description"),
        (f"Feature: Own\nBackground: Given the section is vacant\nScenario: One\n{STEPS}", ":2: .*title"),
        (
            f"Feature: Own\nRule: A\nBackground:\nGiven {WHEEL}\nRule: B\nScenario: One\n{STEPS}",
            ":2: .*no scen",
        ),
        ("Feature: Own\n" + OUTLINE.format("") + "Examples:\nFC-U\n", ":8: .*no rows"),
        ("Feature: Own\n" + OUTLINE.format("") + "Examples:\nwhat |\n| what |\n| FC-U |\n", ":9: .*descr"),
        ("Feature: Own\n" + OUTLINE.format("") + "Examples:\n| what | what |\n| FC-U | UFL |\n", ":8: two"),
    ],
)
def test_other_parts_that_would_never_run(text, cause):
    with pytest.raises(UsageError, match=cause):
        rows(text)


@pytest.mark.parametrize("language", DIALECTS)
def test_every_language_reads_its_own_keywords_and_refuses_mistyped_ones(language):
    feature, scenario, when, then = (
        DIALECTS[language][k][-1] for k in ("feature", "scenario", "when", "then")
    )
    head = f"# language: {language}\n{feature}: Own\nFrom the national annex.\n"
    sound = f"{scenario}: One\n{when}{WHEEL}\n{then}{OCCUPIED}\n"
    assert len(rows(head + sound)[0].steps) == 2
    for lost, line in (
        (f"{scenario} two\n{when}{WHEEL}\n{sound}", "[45]"),
        (sound.replace("One\n", f"One\n{when.strip()[1:]}: {WHEEL}\n"), "5"),
        (sound.replace("One\n", f"One\n{WHEEL}\n"), "5"),
    ):
        with pytest.raises(UsageError, match=f"own.feature:{line}: "):
            rows(head + lost)


@pytest.mark.parametrize(
    "prose",
    [
        "This rule comes from the national annex,\nand it holds for both variants.",
        "Note: a train that has left makes the section vacant.\nSource: annex 4",
        "After the test of the last\nexample in the annex, the TDS is reset.",
    ],
)
def test_prose_stays_a_description(prose):
    assert len(rows(f"Feature: Own\n{prose}\nWhen in doubt, ask.\nScenario: One\n{prose}\n{STEPS}")) == 1
    assert len(rows((SAMPLES / "valid-description.feature").read_text(encoding="utf-8"))) == 1


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        pytest.param("on the other section: " * 3000 + WHEEL, "the limit is 1,000", id="3000 deep"),
        pytest.param("on the other TDP: " * 20 + "x" + " during the TDP delay" * 20, "at most 8", id="mixed"),
        pytest.param("a wheel " * 100_000, "the limit is 1,000", id="800 kB"),
        pytest.param(
            "<x> " * 200 + f"\nExamples:\n| x |\n| {'y' * 999} |", "the limit is 1,000", id="filled in"
        ),
        pytest.param("<x>\nExamples:\n| x | y |\n| <y><y> | z |", "at most one other", id="doubling"),
        pytest.param(
            f"{WHEEL}\n" + "And <x>\n" * 999 + "Examples:\n| x |\n" + "| y |\n" * 201, "200,000", id="rows"
        ),
    ],
)
def test_a_feature_beyond_the_limits_is_refused_in_a_few_words(step, cause):
    with pytest.raises(UsageError, match=cause) as refusal:
        rows(f"Feature: Own\nScenario: One\nWhen {step}\n")
    assert len(str(refusal.value)) < 200


def test_repeats_cannot_multiply_beyond_the_limit(monkeypatch):
    monkeypatch.setattr("tds_steps.script_builder.MOST_ACTIONS", 500)
    text = "Feature: Own\nScenario: One\nWhen 100 wheels enter\nAnd all this is repeated 1000 times\n"
    with pytest.raises(UsageError, match="at most 500 stimuli"):
        plan_suite([bundled_profile()], features={"own.feature": text})


def test_a_name_that_the_system_does_not_allow_is_a_usage_error(tmp_path):
    with started("run", "--features", "n" * 300, "--out", "out", cwd=tmp_path) as process:
        said = process.communicate(timeout=120)[0]
    assert (process.returncode, "255 bytes" in said, list(tmp_path.iterdir())) == (2, True, [])


def test_a_phrase_with_an_unknown_placeholder_is_named(monkeypatch):
    monkeypatch.setattr(vocabulary, "PHRASES", [])
    vocabulary.phrase("<count> wheels bounce")(lambda builder, count: None)
    with pytest.raises(LookupError, match="<count> in the phrase '<count> wheels bounce'"):
        vocabulary.parse_step("2 wheels bounce")
