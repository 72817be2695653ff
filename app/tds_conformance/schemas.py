"""JSON Schemas of the three formats that others build against."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from tds_core.profile import Profile

Schema = dict[str, Any]

_TEXT: Schema = {"type": "string"}
_FLAG: Schema = {"type": "boolean"}
_TIME: Schema = {"type": "integer", "minimum": 0}
_NAMES: Schema = {"type": "array", "items": _TEXT}
_HEX: Schema = {"type": "string", "pattern": "^([0-9A-Fa-f]{2})*$"}
_ID: Schema = {"type": ["integer", "string"]}


def schema_text(name: str) -> str:
    schema = {"profile": _profile, "bench": _bench, "results": _results}[name]()
    return json.dumps({"$schema": GenerateJsonSchema.schema_dialect, **schema}, indent=2) + "\n"


class _ForToml(GenerateJsonSchema):
    """TOML has no null: an optional key is simply left out."""

    def nullable_schema(self, schema: Any) -> Schema:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Schema:
        generated = super().default_schema(schema)
        return {key: value for key, value in generated.items() if (key, value) != ("default", None)}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _profile() -> Schema:
    return Profile.model_json_schema(schema_generator=_ForToml) | {
        "title": "tds-conformance profile",
        "description": "A profile's TOML, read as JSON. The suite also checks how keys fit together.",
    }


def _results() -> Schema:
    from tds_reports.results import results_schema

    return results_schema()


def _bench() -> Schema:
    return {
        "title": "tds-conformance bench protocol, version 1",
        "description": "One line of the protocol. Unknown keys and events are to be ignored.",
        "anyOf": [{"$ref": f"#/$defs/{name}"} for name in ("request", "reply", "event")],
        "$defs": {"request": _request(), "reply": _reply(), "event": _event()},
    }


def _request() -> Schema:
    circuit = _fields({"section": _TEXT}, {"occupied": _FLAG, "power_ok": _FLAG})
    operations = {
        "hello": _fields({"protocol": {"const": 1}}),
        "power": _fields({"on": _FLAG}),
        "wheel": _fields({"point": _TEXT, "direction": _choice("reference against none undefined")}),
        "track_circuit": circuit | {"anyOf": [{"required": ["occupied"]}, {"required": ["power_ok"]}]},
        "failure": _fields({"element": _TEXT, "present": _FLAG}),
        "sweep_successful": _fields({"section": _TEXT}),
        "maintainer": _fields({"section": _TEXT, "command": _choice("FC-U FC-C DRFC visual-sweep")}),
        "internal": _fields({"section": _TEXT, "command": _choice("FC-U")}),
        "advance": _fields({"ms": _TIME}),
        "sci_send": _fields({"hex": _HEX}),
    }
    without_arguments = "reset fallback state sci_open sci_close poll"
    op = _choice(f"{' '.join(operations)} {without_arguments}")
    needs_id = {"if": _is("op", "poll"), "else": {"required": ["id"]}}
    return _fields({"op": op}, {"id": _ID}) | needs_id | _depending_on("op", operations)


def _reply() -> Schema:
    optional = {
        "error": _TEXT | {"examples": ["unsupported", "invalid", "unavailable"]},
        "detail": _TEXT,
        "now_ms": _TIME | {"description": "In every reply on the virtual clock."},
        "protocol": {"const": 1},
        "clock": _choice("real virtual"),
        "ops": _NAMES,
        "events": {
            "description": "Names, in the reply to hello. Over HTTP, the events since the last reply.",
            "type": "array",
            "items": {"anyOf": [_TEXT, {"$ref": "#/$defs/event"}]},
        },
        "implementation": _TEXT,
        "state": _choice("NO_OPERATING_VOLTAGE BOOTING INITIALISING OPERATIONAL FALLBACK_MODE"),
        "affected": _NAMES,
    }
    return _fields({"id": _ID, "ok": _FLAG}, optional) | {
        "if": _is("ok", False),
        "then": {"required": ["error"]},
    }


def _event() -> Schema:
    occupancy = "vacant occupied disturbed waiting_for_sweeping_train waiting_for_acknowledgement"
    messages = {
        "rejected": _fields({"reason": _choice("operational technical")}),
        "tvps_status": _fields({"occupancy": _choice(f"{occupancy} sweeping_train_detected"), "able": _FLAG}),
        "tdp_status": _fields(
            {
                "passing": _choice("not_passed passed disturbed"),
                "direction": _choice("reference against none"),
            }
        ),
    }
    maintainer = _fields({"element": _TEXT, "message": _choice(" ".join(messages))})
    events = {"sci": _fields({"hex": _HEX}), "maintainer": maintainer | _depending_on("message", messages)}
    name = _TEXT | {"examples": ["sci", "sci_closed", "maintainer"]}
    return _fields({"event": name}) | _depending_on("event", events)


def _fields(required: Schema, optional: Schema | None = None) -> Schema:
    return {"type": "object", "required": list(required), "properties": required | (optional or {})}


def _choice(words: str) -> Schema:
    return {"enum": words.split()}


def _is(key: str, value: object) -> Schema:
    return {"required": [key], "properties": {key: {"const": value}}}


def _depending_on(key: str, shapes: dict[str, Schema]) -> Schema:
    return {"allOf": [{"if": _is(key, value), "then": shape} for value, shape in shapes.items()]}
