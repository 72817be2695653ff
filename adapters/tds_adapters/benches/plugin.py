"""A rig with an API of its own, reached through an entry point."""

import copy
from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import Any

from tds_adapters import json_lines
from tds_core.errors import LinkError
from tds_core.ports import Message

GROUP = "tds_conformance.benches"


class PluginCallee:
    """Calls a plug-in. Its entry point takes `bench.options`, and gives an object with `handle` and perhaps
    `close`.
    """

    def __init__(self, name: str, options: Mapping[str, Any]) -> None:
        installed = entry_points(group=GROUP)
        if name not in installed.names:
            others = ", ".join(sorted(installed.names)) or "none"
            raise LinkError(f'no bench plug-in "{name}" is installed under {GROUP} (installed: {others})')
        self._plugin = installed[name].load()(copy.deepcopy(dict(options)))

    def call(self, request: Message) -> bytes:
        # Through JSON, so that a plug-in is held to exactly what a bench on a wire can say.
        return json_lines.encode_strictly(self._plugin.handle(dict(request)))

    def close(self) -> None:
        if hasattr(self._plugin, "close"):
            self._plugin.close()
