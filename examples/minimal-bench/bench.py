"""A bench on standard input and output: one JSON request a line in, its events and its reply out.

Keep this file, and let it call your own TDS in place of the one in device.py.
"""

import json
import sys

from device import Device

OPS = ["reset", "power", "fallback", "state", "track_circuit", "failure"]
TUNNEL_AND_CLOCK = ["sci_open", "sci_close", "sci_send", "advance"]


def write(message):
    print(json.dumps(message), flush=True)


def handle(device, request):
    """Apply one request, and return what its reply says besides `id` and `now_ms`."""
    match request:
        case {"op": "hello"}:
            ops = ["hello", *OPS, *TUNNEL_AND_CLOCK]
            return {"protocol": 1, "clock": "virtual", "ops": ops, "events": ["sci", "sci_closed"]}
        case {"op": "advance", "ms": int(ms)}:
            device.advance(ms)
        case {"op": "sci_open"}:
            if not device.connect():
                return {"ok": False, "error": "unavailable"}
        case {"op": "sci_close"}:
            device.disconnect()
        case {"op": "sci_send", "hex": str(telegram)}:
            device.receive(bytes.fromhex(telegram))
        case {"op": "track_circuit", "section": "TC1", "occupied": bool(occupied)}:
            device.sense(occupied, device.failed)
        case {"op": "failure", "element": "TC1", "present": bool(failed)}:
            device.sense(device.occupied, failed)
        case {"op": "reset"}:
            device.restart()
        case {"op": "power", "on": bool(on)}:
            device.power(on)
        case {"op": "fallback"}:
            device.fall_back()
        case {"op": "state"}:
            return {"state": device.state}
        case _:
            known = request["op"] in OPS + TUNNEL_AND_CLOCK
            return {"ok": False, "error": "invalid" if known else "unsupported"}
    return {}


def main():
    device = Device(
        send=lambda telegram: write({"event": "sci", "hex": telegram.hex()}),
        hang_up=lambda: write({"event": "sci_closed"}),
    )
    for line in sys.stdin:
        request = json.loads(line)
        reply = handle(device, request)
        write({"id": request["id"], "ok": True, **reply, "now_ms": device.now_ms})


if __name__ == "__main__":
    main()
