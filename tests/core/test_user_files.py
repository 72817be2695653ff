import codecs
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tds_core.errors import UsageError
from tds_core.user_files import parse_toml, read_text

TEXT = '# Prüfstand\nvendor = "Prüfwerk – Bahn"\n'
SAVED = {
    "UTF-8": TEXT.encode(),
    "UTF-8 with a mark": TEXT.encode("utf-8-sig"),
    "two marks": codecs.BOM_UTF8 + TEXT.encode("utf-8-sig"),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "UTF-16 LE with a mark and CRLF": codecs.BOM_UTF16_LE + TEXT.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 BE with a mark": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16 LE": TEXT.encode("utf-16-le"),
    "UTF-16 BE": TEXT.encode("utf-16-be"),
    "UTF-32": TEXT.encode("utf-32"),
    "Windows-1252": TEXT.encode("cp1252"),
}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "input.toml"


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_text(file, form):
    file.write_bytes(SAVED[form])
    assert read_text(file, 1000) == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("a = 'ü'\n".encode() + "b = 'ü'\n".encode("cp1252"), "line 2: not text in one known encoding"),
        (TEXT.encode("utf-16")[:-1], "not text in one known encoding"),
        (b"PK\x03\x04\x14\0 a word processor's file", "not a text file"),
        (b"#" * 1001, "larger than the limit of 1,000 bytes"),
    ],
)
def test_what_cannot_be_read_is_refused(file, data, cause):
    file.write_bytes(data)
    with pytest.raises(UsageError, match=rf"input\.toml: .*{cause}"):
        read_text(file, 1000)


def test_a_file_at_the_limit_is_read(file):
    file.write_bytes(b"#" * 1000)
    assert len(read_text(file, 1000)) == 1000


def test_a_missing_file_and_a_folder_are_named(file):
    with pytest.raises(UsageError, match=r"input\.toml: no such file"):
        read_text(file, 10)
    with pytest.raises(UsageError, match="is a folder"):
        read_text(file.parent, 10)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_refused_without_waiting_for_a_writer(file):
    os.mkfifo(file)
    with pytest.raises(UsageError, match="is a pipe"):
        read_text(file, 10)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        (r'command = ["C:\Users\lab\rig.exe"]', "Windows path in single quotes"),
        ("name = “Evaluator”", "typographic quotes"),
        ("pom\u00a0= true", r"U\+00A0"),
        ("pom = True", "lower case"),
        ("variant = A", "needs quotes"),
        ("delay_ms = 2000 ms", "without a unit"),
        ("format = 2", "given twice"),
        ('name = "open', "not valid TOML"),
    ],
)
def test_a_toml_error_names_the_line_and_the_likely_slip(file, line, hint):
    file.write_text(f"format = 1\r\n{line}\r\n", encoding="utf-8", newline="")
    with pytest.raises(UsageError, match=rf"input\.toml: line 2: .*{hint}"):
        parse_toml(read_text(file, 1000), str(file))


@pytest.mark.parametrize("value", ["[" * 5000, "9" * 5000], ids=["deep", "long"])
def test_a_value_beyond_the_parser_is_refused(value):
    with pytest.raises(UsageError, match="not valid TOML"):
        parse_toml(f"a = {value}", "input")


def test_a_key_of_endless_parts_is_refused_before_it_is_parsed():
    with pytest.raises(UsageError, match=r"line 2: .*too deep"):
        parse_toml("\n" + "a." * 50_000 + "a = 1", "input")


@settings(derandomize=True, database=None, deadline=None)
@given(data=st.binary(max_size=60))
def test_any_bytes_give_a_table_or_a_printable_message(tmp_path_factory, data):
    file = tmp_path_factory.getbasetemp() / "any.toml"
    file.write_bytes(data)
    try:
        assert isinstance(parse_toml(read_text(file, 1000), str(file)), dict)
    except UsageError as error:
        assert str(error).startswith(str(file))
        assert str(error).isprintable()
