"""Cables that a test can pull: a null modem between two ptys, and a TCP relay."""

import os
import select
import socket
import threading
import tty
from contextlib import suppress


class _Relay:
    """Copies between pairs of descriptors on a thread, for as long as the `with` block lasts."""

    def __enter__(self):
        self._stopping = False
        self._lock = threading.Lock()
        self._plug()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping = True
        self._thread.join()
        self._pull()

    def pull(self):
        with self._lock:
            self._pull()

    def plug(self):
        with self._lock:
            self._plug()

    def _run(self):
        while not self._stopping:
            with suppress(OSError, ValueError):  # The cable was pulled meanwhile.
                select.select(self._watched(), [], [], 0.05)
                with self._lock:
                    for end in select.select(self._watched(), [], [], 0)[0]:
                        self._carry(end)


class NullModem(_Relay):
    """Two serial ports, `suite` and `device`. Pulling it makes both vanish, like a USB adapter.

    While `cut`, the ports stay and what is written to them is lost, like a bare serial cable.
    The next write that holds the bytes in `swallows` meets such a cut.
    """

    def __init__(self, folder, name="line"):
        self._paths = [folder / f"{name}-suite", folder / f"{name}-device"]
        self.suite, self.device = (f"serial:{path}?baud=115200" for path in self._paths)
        self.cut, self.swallows = False, None
        self._masters, self._ports = [], []

    def inject(self, data):
        """Bytes towards the suite that the device did not send."""
        os.write(self._masters[0], data)

    def _plug(self):
        self._masters, self._ports = map(list, zip(os.openpty(), os.openpty(), strict=True))
        for master, port, path in zip(self._masters, self._ports, self._paths, strict=True):
            tty.setraw(port)
            os.set_blocking(master, False)
            path.symlink_to(os.ttyname(port))

    def _pull(self):
        ends, self._masters, self._ports = self._masters + self._ports, [], []
        for path in self._paths:
            path.unlink(missing_ok=True)
        for end in ends:
            os.close(end)

    def _watched(self):
        return self._masters

    def _carry(self, end):
        data = os.read(end, 4096)
        if self.swallows and self.swallows in data:
            self.swallows = None
        elif not self.cut:
            os.write(self._masters[1 - self._masters.index(end)], data)


class TcpCable(_Relay):
    """Listens on `port` and carries each connection on to `target`. Pulled, it hangs up on everyone."""

    def __init__(self, target):
        self._target = target
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        self._other_end = {}

    def __exit__(self, *_):
        super().__exit__()
        self._server.close()

    def _plug(self):
        self._plugged = True

    def _pull(self):
        self._plugged = False
        while self._other_end:
            self._other_end.popitem()[0].close()

    def _watched(self):
        return [self._server, *self._other_end]

    def _carry(self, end):
        if end is self._server:
            self._connect(self._server.accept()[0])
        elif end in self._other_end:
            with suppress(OSError):
                if data := end.recv(65536):
                    self._other_end[end].sendall(data)
                    return
            other = self._other_end.pop(end)
            self._other_end.pop(other).close()
            other.close()

    def _connect(self, near):
        with suppress(OSError):
            if self._plugged:
                far = socket.create_connection(("127.0.0.1", self._target))
                for end in (near, far):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._other_end |= {near: far, far: near}
                return
        near.close()
