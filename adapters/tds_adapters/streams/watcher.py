"""The thread that watches one stream on the real clock."""

import threading
from collections.abc import Callable

from tds_adapters.clock import now_ms
from tds_adapters.inbox import LOOK_EVERY_S
from tds_adapters.streams import ByteStream
from tds_core.errors import LinkError


class Watcher:
    """Calls `on_empty` with an instant at which the stream was empty, and `on_end` at most once."""

    def __init__(
        self,
        stream: ByteStream,
        on_data: Callable[[bytes], None],
        on_empty: Callable[[float], None],
        on_end: Callable[[OSError | LinkError], None],
    ) -> None:
        self._stream = stream
        self._on_data, self._on_empty, self._on_end = on_data, on_empty, on_end
        self._stopping = False
        self._thread = threading.Thread(target=self._watch, name="link watcher", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Ends the thread and closes the stream."""
        self._stopping = True
        self._thread.join(timeout=5)
        self._stream.close()

    def _watch(self) -> None:
        try:
            while not self._stopping:
                looked_at = now_ms()
                data = self._stream.read(0)
                if not data:
                    self._on_empty(looked_at)
                    data = self._stream.read(LOOK_EVERY_S)
                if data:
                    self._on_data(data)
        except (OSError, LinkError) as error:
            if not self._stopping:
                self._on_end(error)
