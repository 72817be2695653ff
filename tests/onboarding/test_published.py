import json
import re
import tomllib

import pytest
from jsonschema import Draft202012Validator

from support.checkout import ROOT
from support.generated_docs import DOCS, pages
from support.independent_tds import PROFILES, IndependentTds
from tds_core.profile import AxleCounter, Profile, Tdp, TrackCircuit
from tds_core.profile.connections import Bench, Sci
from tds_core.profile.model import Product


def validator(name):
    schema = json.loads((DOCS / "schemas" / f"{name}.schema.json").read_text(encoding="utf-8"))
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def test_no_generated_page_is_stale():
    stale = [name for name, text in pages().items() if (DOCS / name).read_text(encoding="utf-8") != text]
    assert not stale, "run: python tests/support/generated_docs.py"


def test_the_command_prints_the_published_schema(cli):
    assert json.loads(cli("schema", "results").stdout) == validator("results").schema


@pytest.mark.parametrize("table", [Profile, Product, Sci, Bench, AxleCounter, TrackCircuit, Tdp])
def test_the_manual_names_every_key(table):
    quoted = " ".join(re.findall("`(.*?)`", (DOCS / "profile.md").read_text(encoding="utf-8")))
    assert set(table.model_fields) <= set(re.findall(r"\w+", quoted))


@pytest.mark.parametrize(
    ("old", "new", "is_valid"),
    [
        ("\n#", "\n#", True),
        ("inhibition_ms = 2000", "inhibition_ms = 2050", False),
        ("inhibition_ms", "inhibit_ms", False),
        ('"TVPS1"', f'"{"S" * 21}"', False),
        ('"FC-C"', '"FC-X"', False),
    ],
)
def test_the_profile_schema_tells_right_from_wrong(old, new, is_valid):
    template = (ROOT / "app/tds_conformance/templates/profile.toml").read_text(encoding="utf-8")
    text = re.sub(r"(?m)^#(?=\S)", "", template).replace(old, new)
    assert validator("profile").is_valid(tomllib.loads(text)) == is_valid


def test_the_bench_schema_accepts_a_real_conversation():
    profile = PROFILES["plain"]
    device, section, schema = IndependentTds(profile), profile.axle_counter[0], validator("bench")
    requests = [
        {"op": "hello", "protocol": 1},
        {"op": "advance", "ms": profile.product.boot_ms},
        {"op": "sci_open"},
        {"op": "wheel", "point": section.points[0].id, "direction": "reference"},
        {"op": "maintainer", "section": section.id, "command": "FC-U"},
        {"op": "failure", "element": "unknown", "present": True},
        {"op": "state"},
        {"op": "reset"},
    ]
    heard = []
    for number, request in enumerate(requests):
        heard += [{"id": number, **request}, *device.handle({"id": number, **request})]
    assert {"maintainer", "sci_closed"} <= {message.get("event") for message in heard}
    assert [message for message in heard if not schema.is_valid(message)] == []


@pytest.mark.parametrize(
    "message",
    [
        {"op": "reset"},
        {"id": 1, "op": "wheel", "point": "DP1", "direction": "in"},
        {"id": 1, "op": "track_circuit", "section": "TC1"},
        {"id": 1, "ok": False},
        {"id": 1, "ok": True, "now_ms": 1.5},
        {"event": "sci", "hex": "200"},
        {"event": "maintainer", "element": "S1", "message": "tvps_status", "occupancy": "vacant"},
    ],
)
def test_the_bench_schema_refuses_what_breaks_the_protocol(message):
    assert not validator("bench").is_valid(message)
