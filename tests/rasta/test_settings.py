import json

import pytest

from support.checkout import EXAMPLES
from tds_core.errors import UsageError
from tds_core.profile import load_profile, parse_profile

UDP = (EXAMPLES / "rasta-udp.toml").read_text()


def with_keys(keys):
    return parse_profile(UDP.replace("[sci.rasta]\n", f"[sci.rasta]\n{keys}\n"))


def test_a_preset_gives_way_to_a_key():
    assert (with_keys("").sci.rasta.tmax_ms, with_keys("").sci.rasta.th_ms) == (1800, 300)
    rasta = with_keys('preset = "Fast-Timeout"\nth_ms = 200\ncheck_code = "c"').sci.rasta
    assert (rasta.tmax_ms, rasta.th_ms, rasta.tseq_ms, rasta.check_code) == (1000, 200, 50, "C")


def test_secrets_are_kept_out_of_what_is_shown():
    profile = with_keys('md4_initial = [0xAFB16782, "304c59de", "0x98BADCFE", 7]')
    assert profile.sci.rasta.md4_initial == (0xAFB16782, 0x304C59DE, 0x98BADCFE, 7)
    assert str(0xAFB16782) not in repr(profile) + json.dumps(profile.public())
    secure = load_profile(EXAMPLES / "rasta-tls.toml")
    assert secure.sci.rasta.tls.interlocking_key == EXAMPLES / "rasta-certificates" / "interlocking.key"
    assert ".key" not in repr(secure) + json.dumps(secure.public())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('md4_initial = "afb16782"', "md4_initial: must be a list of four"),
        ('md4_initial = ["afb16782", 1, 2]', "md4_initial: must be a list of four"),
        ('md4_initial = ["afb16782x", 1, 2, 3]', "md4_initial: must be a list of four"),
        ('md4_initials = ["afb16782", 1, 2, 3]', 'did you mean "md4_initial"'),
        ('tls.ca = ["afb16782"]', "tls.ca: must be the path"),
        ('tls.ca = "afb16782"', "does not encrypt"),
        ("th_ms = 1000", "tmax_ms: must be more than twice"),
        ("nsendmax = 5", "mwa: is 10"),
        ('version = "3.3"', "version: must be four digits"),
    ],
)
def test_a_mistake_is_named_without_its_secret(keys, message):
    with pytest.raises(UsageError, match=message) as refusal:
        with_keys(keys)
    assert "afb16782" not in str(refusal.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"udp"', '"tls"', "tls.ca: missing"),
        ("tds_id = 97", "tds_id = 96", "must differ"),
        (":9889", "", r"channels\[2\].interlocking: must be HOST:PORT"),
        (":9889", ":0", "other than 0"),
        (":9889", ":9888", "used twice"),
    ],
)
def test_ends_that_cannot_work_are_refused(old, new, message):
    with pytest.raises(UsageError, match=message):
        parse_profile(UDP.replace(old, new))
