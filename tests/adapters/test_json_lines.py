"""Every line is written and read as the standard library would, whichever coder it takes."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tds_adapters import json_lines
from tds_core.errors import LinkError

TEXTS = st.text() | st.sampled_from(["\ud800", "Gleis \xe4", "\x7f", "\u2028"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | TEXTS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=6,
)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.dictionaries(TEXTS, VALUES, max_size=4))
def test_a_message_is_one_line_of_ascii_and_keeps_its_values_and_their_types(message):
    line = json_lines.encode(message)
    assert (line.isascii(), line.index(b"\n")) == (True, len(line) - 1)
    assert repr(json.loads(line)) == repr(json_lines.decode(json.dumps(message).encode())) == repr(message)


@pytest.mark.parametrize(
    ("line", "heard"),
    [
        ('{"a": "ä"}\r'.encode(), {"a": "ä"}),
        (b'{"a": "\xff"}', {"a": "\ufffd"}),
        (b'{"a": NaN, "b": -Infinity}', {"a": "NaN", "b": "-Infinity"}),
        (b'{"a": 1, "a": 2}', {"a": 2}),
        (b'\xef\xbb\xbf{"a":\x11 1}\x00', {"a": 1}),
        (b'{"a": 1', '{"a": 1'),
        (b'{"a": 1} done', '{"a": 1} done'),
        (b'"text"', '"text"'),
        (b"[1]", "[1]"),
        (b"7", "7"),
    ],
)
def test_an_unusual_line(line, heard):
    assert json_lines.decode(line) == heard


@pytest.mark.parametrize("end", [b"", b"\r"])
def test_the_longest_line_is_read_and_a_longer_one_is_refused(end):
    longest = b"{}".ljust(json_lines.MAX_LINE_BYTES)
    assert json_lines.decode_line(longest + end) == {}
    with pytest.raises(LinkError, match="more than 64 KiB"):
        json_lines.decode_line(longest + b" " + end)
