"""The bench kit for C: the suite on its small TDS, and its reading of good and bad lines."""

import json
import random
import re
import shlex
import shutil
import subprocess

import pytest

from support.checkout import EXAMPLES, ROOT

KIT = EXAMPLES / "c-bench"
STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Wconversion", "-Wshadow", "-Werror", f"-I{KIT}"]
SANITIZERS = ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
RESET = b'{"id":1,"op":"reset"}'

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")


def compile_c(*words, cwd=None):
    done = subprocess.run(
        ["cc", *STRICT, *map(str, words)], cwd=cwd, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.fixture(autouse=True)
def no_leak_check(monkeypatch):
    """There is no heap to check, and many containers forbid what the check does."""
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")


@pytest.fixture(scope="module")
def kit_object(tmp_path_factory):
    path = tmp_path_factory.mktemp("kit") / "tds_bench.o"
    compile_c(*SANITIZERS, "-c", KIT / "tds_bench.c", "-o", path)
    return path


@pytest.fixture
def run_small_tds(cli, tmp_path, kit_object):
    def build_and_run(*options, clock="virtual", fault=("", "")):
        source = (KIT / "small_tds.c").read_text()
        assert fault[0] in source
        (tmp_path / "small_tds.c").write_text(source.replace(*fault))
        compile_c(
            *SANITIZERS, kit_object, "small_tds.c", KIT / f"{clock}_clock.c", "-o", "small-tds", cwd=tmp_path
        )
        profile = (KIT / "profile.toml").read_text().replace('"virtual"', f'"{clock}"')
        (tmp_path / "profile.toml").write_text(profile)
        done = cli("run", "--profile", "profile.toml", "--out", "out", *options)
        return done.returncode, json.loads((tmp_path / "out" / "results.json").read_text())

    return build_and_run


def test_the_commands_of_the_guide_build_a_tds_that_passes(cli, tmp_path):
    shutil.copytree(KIT, tmp_path / "kit")
    build, run = re.findall(r"^\$ ((?:cc|tds-conformance) .+)$", (ROOT / "docs/c-bench.md").read_text(), re.M)
    compile_c(*shlex.split(build)[1:], cwd=tmp_path / "kit")
    assert cli(*shlex.split(run.replace("profile.toml", "kit/profile.toml"))[1:]).returncode == 0
    results = json.loads((tmp_path / "first-run" / "results.json").read_text())
    passed = [case["element"] for case in results["cases"] if case["verdict"] == "pass"]
    assert results["complete"] and passed.count("TC1") > 30 and passed.count("TDP1") > 30


def test_the_small_tds_passes_on_the_real_clock(run_small_tds):
    code, results = run_small_tds("--select", "SD-2.3.8", clock="real")
    assert (code, results["clock"]) == (0, "real")


@pytest.mark.parametrize(
    ("fault", "diagram", "element"),
    [
        (("circuit_failed ? TDS_BENCH_DISTURBED", "circuit_failed ? TDS_BENCH_VACANT"), "SD-2.2.2", "TC1"),
        (("TDP, passing, direction)", "TDP, passing, TDS_BENCH_NO_DIRECTION)"), "SD-2.3.2", "TDP1"),
    ],
    ids=["false vacant", "wrong copy to the maintainer"],
)
def test_a_fault_in_the_small_tds_is_detected(run_small_tds, fault, diagram, element):
    code, results = run_small_tds("--select", diagram, "--fail-fast", fault=fault)
    assert code == 1
    assert {case["element"] for case in results["cases"] if case["verdict"] == "fail"} == {element}


def test_the_kit_needs_no_heap_and_no_input_or_output(tmp_path):
    compile_c("-Os", "-fno-stack-protector", "-U_FORTIFY_SOURCE", "-c", KIT / "tds_bench.c", cwd=tmp_path)
    needed = subprocess.run(["nm", "-u", tmp_path / "tds_bench.o"], capture_output=True, text=True).stdout
    names = {line.split()[-1].lstrip("_") for line in needed.splitlines()} - {"GLOBAL_OFFSET_TABLE_"}
    assert {"strcmp"} <= names <= {"strcmp", "strchr", "memset", "memcpy", "bzero"}


@pytest.fixture(scope="module")
def talk(kit_object):
    """Gives lines to a bench that records its calls, and returns what it wrote."""
    program = kit_object.with_name("recording")
    compile_c(*SANITIZERS, kit_object, ROOT / "tests" / "support" / "recording_bench.c", "-o", program)

    def exchange(*requests, mode="virtual"):
        lines = (line if isinstance(line, bytes) else json.dumps(line).encode() for line in requests)
        done = subprocess.run(
            [program, mode], input=b"\n".join(lines) + b"\n", capture_output=True, timeout=60
        )
        assert (done.returncode, done.stderr) == (0, b"")
        return [json.loads(line.decode(errors="replace")) for line in done.stdout.split(b"\n")[:-1]]

    return exchange


def called(function, name="", first=0, second=0):
    return {"called": [function, name.encode().hex(), first, second]}


def ok(**more):
    return {"id": 1, "ok": True, "now_ms": 0, **more}


def ask(op, **arguments):
    return {"op": op, **arguments, "id": 1}


def test_hello_offers_what_the_vendor_gave(talk):
    (bare, refused) = talk(ask("hello", protocol=1), ask("advance", ms=1), mode="bare")
    assert bare == {"id": 1, "ok": True, "protocol": 1, "clock": "real", "ops": ["hello"], "events": []}
    assert refused == {"id": 1, "ok": False, "error": "unsupported"}
    (virtual,), (real,) = (talk(ask("hello", protocol=1), mode=mode) for mode in ("virtual", "real"))
    schema = json.loads((ROOT / "docs" / "schemas" / "bench.schema.json").read_text())
    assert set(virtual["ops"]) == set(schema["$defs"]["request"]["properties"]["op"]["enum"]) - {"poll"}
    assert (virtual["events"], virtual["implementation"]) == (
        ["sci", "sci_closed", "maintainer"],
        "recording",
    )
    assert (real["clock"], set(virtual["ops"]) - set(real["ops"]), "now_ms" in real) == (
        "real",
        {"advance"},
        False,
    )


def test_each_operation_reaches_its_function(talk):
    name = 'Süd "1"\\/\b\f\n\r\t\x01€😀'
    for request, expected in [
        (ask("reset"), [called("reset"), ok()]),
        (ask("power", on=True), [called("power", "", 1), ok()]),
        (ask("state"), [ok(state="FALLBACK_MODE")]),
        (ask("fallback"), [ok(ok=False, error="unsupported")]),
        (ask("dance"), [ok(ok=False, error="unsupported")]),
        (ask("sci_open"), [ok(ok=False, error="unavailable")]),
        (ask("sci_close"), [called("sci_close"), ok()]),
        (ask("sci_send", hex="00aAfF" * 150), [{"event": "sci", "hex": "00aaff" * 150}, ok()]),
        (ask("sci_send", hex=""), [{"event": "sci", "hex": ""}, ok()]),
        (ask("wheel", point=name, direction="undefined"), [called("wheel", name, 4), ok()]),
        (ask("track_circuit", section="T", power_ok=False), [called("track_circuit", "T", 2, 0), ok()]),
        (ask("failure", element=name, present=True), [called("failure", name, 1), ok(affected=[name, "S2"])]),
        (ask("sweep_successful", section="S"), [called("sweep_successful", "S"), ok()]),
        (ask("maintainer", section="S", command="visual-sweep"), [called("maintainer", "S", 3), ok()]),
        (ask("internal", section="S", command="FC-U"), [called("internal", "S"), ok()]),
    ]:
        assert talk(
            request, json.dumps(request, ensure_ascii=False, indent=0).replace("\n", "\t").encode()
        ) == (expected * 2)


def test_maintainer_events_have_the_words_of_the_protocol(talk):
    *events, _, _ = talk(ask("maintainer", section="S", command="DRFC"))
    assert [event.get("reason") or (event["occupancy"], event["able"]) for event in events] == [
        "operational",
        "technical",
        ("out_of_range", False),
        ("vacant", True),
        ("occupied", False),
        ("disturbed", True),
        ("waiting_for_sweeping_train", False),
        ("waiting_for_acknowledgement", True),
        ("sweeping_train_detected", False),
    ]
    assert events[0] == {
        "event": "maintainer",
        "element": "S",
        "message": "rejected",
        "reason": "operational",
    }


@pytest.mark.parametrize("mode", ["virtual", "ticks"])
def test_advance_includes_its_last_instant_and_stops_at_an_event(talk, mode):
    in_100_ms, at_once = (ask("wheel", point="P", direction=way) for way in ("reference", "against"))
    steps = [in_100_ms, 99, 1, 50, in_100_ms, 5000, at_once, 7, 0]
    heard = talk(*(ask("advance", ms=step) if isinstance(step, int) else step for step in steps), mode=mode)
    times = [line.get("now_ms", "event") for line in heard if "called" not in line]
    assert times == [0, 99, "event", 100, 150, 150, "event", 250, 250, "event", 250, 250]


def test_time_goes_past_32_bits(talk):
    assert talk(*[ask("advance", ms=2**32 - 1)] * 2)[-1] == ok(now_ms=2**33 - 2)


def test_bad_requests_are_invalid_and_apply_nothing(talk):
    requests = [
        {"id": 1},
        ask(["reset"]),
        ask("hello", protocol=2),
        ask("power", on=1),
        *(ask("advance", ms=ms) for ms in (-1, 1.5, "1", True, None, 2**32, 10**30)),
        *(ask("sci_send", hex=digits) for digits in ("2", "2g", 20, "00" * 600)),
        *(
            ask("wheel", point=name, direction="none")
            for name in ("P\0", "\ud800", "\udc00P", "P" * 5000, ["P"])
        ),
        ask("wheel", point="P", direction="up"),
        ask("track_circuit", section="T"),
        ask("track_circuit", section="T", occupied=True, power_ok=None),
        ask("failure", element="T"),
        ask("internal", section="S", command="FC-C"),
        RESET[:-1],
        RESET + b"x",
        RESET + RESET,
        RESET[:-1] + b',"x":' + b"[" * 64 + b"]" * 64 + b"}",
        RESET.ljust(65537),
        RESET[:-1] + b',"x":"' + b"x" * 200_000 + b'"}',
    ]
    heard = talk(*requests)
    assert [(line.get("id"), line.get("error")) for line in heard] == [(1, "invalid")] * len(requests)
    assert all(line["detail"] for line in heard)
    assert talk(ask("sweep_successful", section="unknown"))[-1]["error"] == "invalid"


def test_an_argument_is_passed_whole_or_refused(talk):
    names = ["P" * length for length in range(930, 1040)]
    heard = talk(*(ask("sweep_successful", section=name) for name in names))
    passed = [line for line in heard if "called" in line]
    assert 0 < len(passed) < len(names)
    assert passed == [called("sweep_successful", name) for name in names[: len(passed)]]
    assert [line["ok"] for line in heard if line.get("id") == 1] == [
        n < len(passed) for n in range(len(names))
    ]
    assert talk(ask("sci_send", hex="ab" * 470))[0]["hex"] == "ab" * 470
    assert talk(*({"op": "state", "id": name} for name in names))[0]["id"] == names[0]


def test_what_is_no_request_is_skipped_and_unknown_keys_are_ignored(talk):
    noise = [b"", b"booting", b"[1]", b"{", b"\xff" * 100_000, ok(), {"event": "sci"}, b'{"id":1,"ok":tr']
    unknown = {"a": {"op": "power", "id": [2, {}]}, "op\0": 1, "x" * 99: "y" * 60_000, "hex": "z" * 2000}
    requests = [b"\0\xef\xbb\xbf" + RESET + b"\r", RESET.ljust(65536) + b"\r", ask("reset") | unknown]
    requests.append(b'{"\\u006fp":"r\\u0065set","x":-0.5E+3,"id":1}')
    assert talk(*noise, *requests) == [called("reset"), ok()] * len(requests)


def test_a_damaged_line_is_applied_exactly_if_it_is_still_json(talk):
    rng = random.Random(1)
    sound = b'{"id":1,"x":[-0.5e+3,10,true,false,null,{"k":"\\u00e4\\n\\ud83d\\ude00"},[],{}],"op":"reset"}'
    lines = []
    for _ in range(4000):
        line = bytearray(sound)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(1, len(line))
            line[at : at + rng.randint(0, 2)] = rng.choices(b'{}[]",:\\ue.-+01 \t\0\xe4', k=rng.randint(0, 1))
        lines.append(bytes(line))

    def resets(line):
        try:
            return json.loads(line.decode("latin-1")).get("op") == "reset"
        except ValueError:
            return False

    applied = [False]
    for heard in talk(*(part for line in lines for part in (line, {"id": "next", "op": "state"}))):
        applied[-1] |= heard == called("reset")
        applied += [False] * (heard.get("id") == "next")
    assert applied[:-1] == [resets(line) for line in lines]
    assert 200 < sum(applied) < 3800
