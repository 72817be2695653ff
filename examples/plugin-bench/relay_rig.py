"""A bench plug-in to copy. Install it beside the suite with `pip install ./plugin-bench`.

The rig in this example takes text commands over TCP, such as `PULSE 2 FWD`, and answers each with `OK`
once it is carried out. Put the calls to your own rig in their place.
"""

import socket
from typing import Any

_PULSES = {"reference": "FWD", "against": "REV", "none": "FWD", "undefined": "GLITCH"}


class RelayRig:
    def __init__(self, options: dict[str, Any]) -> None:
        """`options` is the profile's [bench.options]."""
        self._channels: dict[str, int] = options["channels"]
        self._socket = socket.create_connection((options["host"], options["port"]), timeout=5)
        self._answers = self._socket.makefile(encoding="ascii")

    def handle(self, request: dict[str, Any]) -> dict[str, Any]:
        """Take one request of the bench protocol, and reply once the stimulus has been applied."""
        match request:
            case {"op": "hello"}:
                ops = ["power", "reset", "wheel", "track_circuit", "failure"]
                return {"ok": True, "protocol": 1, "clock": "real", "ops": ops, "events": []}
            case {"op": "power", "on": on}:
                self._command("SUPPLY", "ON" if on else "OFF")
            case {"op": "reset"}:
                self._command("RESET")
            case {"op": "wheel", "point": point, "direction": direction}:
                self._command("PULSE", self._channels[point], _PULSES[direction])
            case {"op": "track_circuit", "section": section, "occupied": occupied} if (
                "power_ok" not in request
            ):
                self._command("SHUNT", self._channels[section], "ON" if occupied else "OFF")
            case {"op": "failure", "element": element, "present": present}:
                self._command("BREAK", self._channels[element], "ON" if present else "OFF")
            case _:
                return {"ok": False, "error": "unsupported"}
        return {"ok": True}

    def close(self) -> None:
        self._answers.close()
        self._socket.close()

    def _command(self, *words: object) -> None:
        """An exception ends the case as an error of the bench, never as a fault of the device."""
        line = " ".join(map(str, words))
        self._socket.sendall(f"{line}\n".encode("ascii"))
        if (answer := self._answers.readline().strip()) != "OK":
            raise RuntimeError(f"the rig answered {answer!r} to {line}")
