"""Polling gives the same bytes as waiting, and pauses for a peer that is slow."""

import socket
from contextlib import closing

from tds_adapters.streams.polling import PollingReader
from tds_adapters.streams.tcp import TcpStream


class Counting(TcpStream):
    polls = 0

    def read(self, timeout_s):
        self.polls += not timeout_s
        return super().read(timeout_s)


def test_a_silent_peer_is_soon_no_longer_polled_and_is_still_heard():
    near, far = socket.socketpair()
    with closing(Counting(near, 1)) as stream, far:
        reader = PollingReader(stream)
        assert [reader.read(0.001) for _ in range(10)] == [b""] * 10
        polls = stream.polls
        far.sendall(b"answer")
        assert reader.read(5) == b"answer"
        assert stream.polls == polls > 0
