import copy
import re
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.checkout import VENDOR_PROFILE
from tds_core import telegrams as t
from tds_core.codec import decode, encode
from tds_core.errors import UsageError
from tds_core.profile import Link, load_profile, parse_link, parse_profile

SECTION = """
[[axle_counter]]
id = "S1"
variant = "A"
inhibition_ms = 2000
notification_delay_ms = 1000
sweep_min_ms = 4000
sweep_max_ms = 10000
sweep_success = "bench"
points = [{ id = "DP1", inward = "reference" }, { id = "DP2", inward = "against", sweep_permitted = false }]
commands.interlocking = ["FC-U", "FC-P"]
"""
HEAD = """format = 1
[product]
vendor = "Prüfwerk"
name = "Evaluator"
version = "2.3"
[sci]
link = "bench"
interlocking = "EIL"
tds = "TDS"
pdi_version = 3
[bench]
link = "tcp://127.0.0.1:5100"
clock = "virtual"
"""
OTHERS = """
[[track_circuit]]
id = "TC"
pom = true
[[tdp]]
id = "TDP"
point = "DP3"
direction = true
delay_ms = 3000
undefined_pattern_delay_ms = 500
"""
PROFILE = HEAD + SECTION + OTHERS
BENCH = '"tcp://127.0.0.1:5100"'
WHEEL = '[{{ point = "{}", direction = "reference" }}]'.format


def changed(old, new):
    assert old in PROFILE
    return parse_profile(PROFILE.replace(old, new, 1), "lab.toml")


def declared(succeeds, fails):
    return f'sweep_success = "declared"\nsweep_succeeds = {succeeds}\nsweep_fails = {fails}'


def test_defaults_and_packages():
    profile = parse_profile(PROFILE)
    assert (profile.product.boot_ms, profile.sci.grace_ms, profile.sci.latency_ms) == (120_000, 2000, 0)
    assert (profile.bench.reply_timeout_ms, profile.bench.effective_latency_ms) == (10_000, 0)
    assert changed('clock = "virtual"', "").bench.effective_latency_ms == 20
    assert profile.packages == ["AC", "TC", "TDP", "FC-P"]


MISTAKES = [
    ("format = 1", "format = 2", "format: must be 1"),
    ("format = 1", "format = true", "format: must be 1"),
    ("format = 1", "", "format: missing"),
    ("[product]", "[prodcut]", 'prodcut: unknown key; did you mean "product"?'),
    ("inhibition_ms", "inhibiton_ms", '.inhibiton_ms (in "S1"): unknown key; did you mean "inhibition_ms"?'),
    ("inward =", "Inward =", 'points[1].Inward (in "S1"): unknown key; did you mean "inward"?'),
    ("pom = true", "pom = true\nxyz = 1", "unknown key; the keys here are id, pom, vacant_without_power"),
    ("[[tdp]]", "[tdp]", "tdp: must be a list of tables; start each with [[tdp]]"),
    ('"2.3"', "2.3", 'product.version: must be text in quotes, as in "2.3"'),
    ("pdi_version = 3", "pdi_version = true", "sci.pdi_version: must be a whole number, not true"),
    ("pdi_version = 3", 'pdi_version = "3"', 'sci.pdi_version: must be a whole number, not "3"'),
    ("pdi_version = 3", "pdi_version = 255", "sci.pdi_version: must be less than or equal to 254"),
    ("pom = true", "pom = 1", 'track_circuit[1].pom (in "TC"): must be true or false'),
    ('"A"', '"C"', 'variant (in "S1"): must be "A" or "B", not "C"'),
    ('"FC-U"', '"FCU"', "commands.interlocking[1]"),
    ('["FC-U", "FC-P"]', '"FC-U"', "must be a list"),
    ("commands.interlocking", "commands.maintainer", "commands.maintainer[2]"),
    ('"S1"', f'"{"S" * 21}"', "has 21 characters"),
    ('"S1"', '"Sł"', "ISO 8859-1"),
    ('"S1"', '""', "axle_counter[1].id: must not be empty"),
    ('"S1"', '"__"', "only padding"),
    ('"S1"', '"S1 "', "ends with a space"),
    ('"S1"', r'"S\u001b[2J"', r'"S\x1b[2J" has a control character'),
    (
        '"TC"',
        '"S1_"',
        'track_circuit[1].id: "S1_" is a duplicate: in a telegram it equals axle_counter[1].id',
    ),
    ('"TC"', '"TDS_"', "equals sci.tds"),
    ('"TDS"', '"EIL"', "equals sci.interlocking"),
    ('"DP2"', '"DP1"', 'points[2].id (in "S1"): "DP1" is listed twice'),
    (re.search("points = .*", SECTION)[0], "points = []", "must list 1 to 100 points"),
    ("sweep_max_ms = 10000", "", 'sweep_max_ms (in "S1"): missing; a section with FC-P'),
    ('sweep_success = "bench"', 'sweep_success = "declared"', 'sweep_succeeds (in "S1"): missing'),
    ('sweep_success = "bench"', declared(WHEEL("DP1"), WHEEL("DP3")), '"DP3" is no point of this section'),
    ('sweep_success = "bench"', declared(WHEEL("DP2"), WHEEL("DP1")), "the sweep would fail"),
    ('sweep_success = "bench"', declared(WHEEL("DP1"), WHEEL("DP1")), "the same pattern"),
    ("[sci]", '[sci]\nchecksum = "abc"', "sci.checksum: must be at most 255 bytes in hex"),
    ("[sci]", "[sci]\nno_maintenance_ms = 1500", "must be 1000 to 30000 ms in steps of 1000"),
    ("[sci]", "[sci]\nlatency_ms = -1", "sci.latency_ms: must be greater than or equal to 0"),
    ("[sci]", 'kind = "hardware"\n[sci]', "product.kind"),
    ('link = "bench"', 'link = "tcp://device:1"', 'bench.clock: "virtual" needs sci.link = "bench"'),
    ('link = "bench"', 'link = "rasta"', "sci.rasta: missing"),
    ('link = "bench"', 'link = "http://device"', 'sci.link: "http://device" is none of'),
    (BENCH, '"operator"', "cannot carry telegrams"),
    (BENCH, '"stdio"', "bench.command: missing"),
    (BENCH, '"stdio"\ncommand = ["C:\\temp\\rig.exe"]', "put a Windows path in single quotes"),
    (BENCH, '"stdio"\ncommand = ["python", "tools\\new.py"]', "put a Windows path in single quotes"),
    (BENCH, '"tcp://rig"', 'bench.link: "tcp://rig" must have the form tcp://HOST:PORT'),
    ("[bench]", '[bench]\npoints = ["dp1"]', '"dp1" is no point of any element; did you mean "DP1"?'),
    ("[bench]", '[bench]\noperator_ops = ["advance"]', "bench.operator_ops[1]: must be"),
    ("[bench]", f"[lab]\n{'a.' * 30}a = 1\n[bench]", "lab: is nested more than 20 deep"),
    (SECTION + OTHERS, "", "declares no element"),
    (PROFILE, "# nothing", "the profile is empty"),
]


@pytest.mark.parametrize(("old", "new", "message"), MISTAKES, ids=[row[2][:40] for row in MISTAKES])
def test_a_mistake_gets_one_line_with_file_key_and_cause(old, new, message):
    with pytest.raises(UsageError) as raised:
        changed(old, new)
    assert str(raised.value).startswith("lab.toml: ")
    assert message in str(raised.value)
    assert str(raised.value).isprintable()


@pytest.mark.parametrize(
    ("key", "least", "most", "step", "requirement"),
    [
        ("inhibition_ms", 100, 10_000, 100, "Eu.TDS.7210"),
        ("notification_delay_ms", 0, 10_000, 100, "Eu.TDS.7212"),
        ("sweep_max_ms", 0, 7_200_000, 1000, "Eu.TDS.7213"),
        ("sweep_min_ms", 0, 3_600_000, 500, "Eu.TDS.7214"),
        ("delay_ms", 0, 10_000, 100, "Eu.TDS.7215"),
        ("undefined_pattern_delay_ms", 0, 10_000, 100, "Eu.TDS.7216"),
    ],
)
def test_a_timer_keeps_to_its_range_and_step(key, least, most, step, requirement):
    line = re.search(rf"\n{key} = \d+", PROFILE)[0]
    for value in (least, least + step, most):
        profile = changed(line, f"\n{key} = {value}")
        assert value in [getattr(element, key, None) for element in profile.elements.values()]
    for value in (least - step, least + step // 2, most + step):
        with pytest.raises(UsageError, match=rf"\.{key} .*{requirement}\), not {value}"):
            changed(line, f"\n{key} = {value}")


def test_letter_case_in_choices_makes_no_difference():
    text = PROFILE
    for word in ('"A"', '"FC-U"', '"reference"', '"virtual"', '"bench"', "tcp:"):
        text = text.replace(word, word.swapcase())
    assert parse_profile(text).digest() == parse_profile(PROFILE).digest()


def test_a_file_from_windows_is_the_same_profile_and_knows_its_folder(tmp_path):
    (tmp_path / "lab.toml").write_text(PROFILE, encoding="utf-16", newline="\r\n")
    profile = load_profile(tmp_path / "lab.toml")
    assert (profile.digest(), profile.folder) == (parse_profile(PROFILE).digest(), tmp_path)


@pytest.mark.parametrize("typed", ["0A1B", "0x0a1b", "0a 1b", "0A:1B", "0x0A 0x1B"])
def test_a_checksum_as_people_type_it(typed):
    assert changed("[sci]", f'[sci]\nchecksum = "{typed}"').sci.checksum == "0a1b"


def test_an_identifier_that_ends_in_underscores_is_found_again_on_the_wire():
    telegram = t.CommandRejected("S1__", "EIL", t.Rejection.TECHNICAL)
    assert changed('"S1"', '"S1__"').respell(decode(encode(telegram))) == telegram


def test_a_decomposed_umlaut_is_one_character():
    assert "Süd" in changed('"S1"', '"Su\u0308d"').elements


def test_reports_get_the_lab_table_but_no_plugin_options():
    extra = '[lab]\ncalibrated = 2024-05-01\nrig.heads = [1, 2]\n[bench]\noptions.password = "secret"'
    public = changed("[bench]", extra).public()
    assert public["lab"] == {"calibrated": "2024-05-01", "rig": {"heads": [1, 2]}}
    assert "secret" not in str(public)


def test_a_copy_with_other_elements_forgets_the_old_ones():
    profile = parse_profile(PROFILE)
    assert "S1" in profile.elements
    assert list(profile.model_copy(update={"axle_counter": ()}).elements) == ["TC", "TDP"]
    assert copy.copy(profile) == profile


def test_five_hundred_sections_load_and_too_many_are_refused():
    sections = "".join(SECTION.replace("S1", f"S{number}") for number in range(500))
    assert len(parse_profile(HEAD + sections).elements) == 500
    with pytest.raises(UsageError, match="2001 elements, more than the limit of 2000"):
        parse_profile(HEAD + "[[tdp]]\n" * 2001)


def test_a_flood_of_mistakes_is_cut_short():
    with pytest.raises(UsageError, match="and 490 more problems") as raised:
        parse_profile(HEAD + "[[tdp]]\n" * 100)
    assert len(str(raised.value).splitlines()) == 11


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("TCP://Rig:5100/", {"kind": "tcp", "text": "tcp://Rig:5100", "host": "rig", "port": 5100}),
        ("tcp://[::1]:7", {"kind": "tcp", "host": "::1", "port": 7}),
        ("https://rig/api?bay=2", {"kind": "https", "host": "rig", "port": 443}),
        (r"serial:\\.\COM10?baud=9600", {"kind": "serial", "name": r"\\.\COM10", "baud": 9600}),
        (
            "serial:rfc2217://rig:7?timeout=2&baud=9600",
            {"kind": "serial", "name": "rfc2217://rig:7?timeout=2", "baud": 9600},
        ),
        ("plugin:my-rig", {"kind": "plugin", "name": "my-rig"}),
        ("Operator", {"kind": "operator", "text": "operator"}),
    ],
)
def test_a_link_is_taken_apart(text, parts):
    assert parse_link(text) == Link(**{"text": text} | parts)


@pytest.mark.parametrize(
    "text",
    [
        *("", "rig:5100", "stdio:rig", "plugin:", "http://", "http://[rig", "https://user:secret@rig/"),
        *("tcp://:1", "tcp://rig:0", "tcp://rig:65536", "tcp://rig:x", "tcp://rig:1/path", "tcp://a..b:1"),
        *("serial:COM3", "serial:?baud=1", "serial:COM3?baud=0", "serial:COM3?baud=1&parity=E"),
    ],
)
def test_a_wrong_link_is_refused_without_showing_a_password(text):
    with pytest.raises(ValueError, match=r"must|none of|no option") as raised:
        parse_link(text)
    assert "secret" not in str(raised.value)


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(
    line=st.sampled_from([line for line in PROFILE.splitlines() if " = " in line]),
    value=st.sampled_from(["[]", "[[]]", "[{}]", "{}", '""', "-1", "nan", "07:00:00", "0x" + "f" * 5000]),
)
def test_a_value_of_any_type_gives_a_profile_or_a_usage_error(line, value):
    try:
        assert changed(line, f"{line.partition(' = ')[0]} = {value}").digest()
    except UsageError as error:
        assert str(error).startswith("lab.toml: ")


def test_the_example_of_a_vendor_loads_as_written():
    written = tomllib.loads(VENDOR_PROFILE.read_text(encoding="utf-8"))
    assert load_profile(VENDOR_PROFILE).model_dump(mode="json", exclude_unset=True) == written
