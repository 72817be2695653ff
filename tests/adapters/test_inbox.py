"""Arrivals on the real clock are intervals that a stall can widen but never move."""

import threading

import pytest

from tds_adapters.clock import now_ms
from tds_adapters.inbox import Inbox
from tds_core.errors import LinkError
from tds_core.ports import Arrival


def test_a_link_whose_thread_is_held_up_is_not_taken_for_silent():
    inbox = Inbox()
    prompt, held_up = inbox.feed("prompt"), inbox.feed("held up")
    last_look = held_up.empty_at
    until = now_ms() + 10
    prompt.seen_empty(until)
    threading.Timer(0.1, lambda: held_up.add(Arrival("sci", held_up.stamp(), b"late"))).start()
    [arrival] = inbox.wait(until)
    assert arrival.at.early == last_look < until < arrival.at.late


def test_a_link_that_is_down_is_not_waited_for_and_adds_nothing():
    inbox = Inbox()
    feed = inbox.feed("down")
    feed.close()
    feed.add(Arrival("sci", feed.stamp()))
    feed.fail("too late")
    until = now_ms() + 20
    assert inbox.wait(until) == []
    assert now_ms() >= until


def test_a_link_that_is_never_seen_empty_ends_the_wait():
    inbox = Inbox(patience_ms=1)
    inbox.feed("the stuck link")
    with pytest.raises(LinkError, match="the stuck link did not fall quiet"):
        inbox.wait(now_ms())
