"""The suite's end of a RaSTA link: the interlocking."""

from collections.abc import Mapping
from typing import Any, Literal

from tds_adapters.clock import now_ms
from tds_adapters.inbox import Feed, Inbox
from tds_adapters.rasta.events import Connected, Disconnected, Event, Received, Remark
from tds_adapters.rasta.interference import Interference
from tds_adapters.rasta.node import RastaNode
from tds_adapters.rasta.pdu import Reason
from tds_adapters.rasta.streams import SET_UP_LIMIT_MS
from tds_adapters.rasta.transport import Tap, settings_of
from tds_core.errors import LinkError
from tds_core.ports import Arrival, Interval, Note, Reply
from tds_core.profile import Profile

_NAME = "the RaSTA link"


class RastaLink:
    """An `SciLink`. It takes its sockets at the first `open`."""

    def __init__(self, profile: Profile, inbox: Inbox, tap: Tap | None = None) -> None:
        self._settings = settings_of(profile)
        self._inbox = inbox
        self._tap = tap
        self._node: RastaNode | None = None
        self._feed: Feed | None = None
        self._came_up = False
        self._attempt_began = 0.0
        self._failure: Disconnected | None = None  # of the latest attempt
        self._refusal: Disconnected | None = None  # the latest by which the peer ended an attempt
        # Until then the peer may still hold an earlier connection, also one of an earlier run.
        self._stale_until = now_ms() + self._settings.tmax_ms

    def open(self) -> bool:
        """Connects. Returns False only after an attempt that an earlier connection cannot have blocked."""
        if self._node is None:
            self._node = RastaNode(self._settings, "interlocking", self, self._tap)
            self._node.start()
        self._inbox.check()
        node = self._node
        with node.lock:
            self.close()
            self._feed = self._inbox.feed(_NAME)
            self._came_up, self._failure, self._refusal = False, None, None
            for channel in node.transport.channels:
                channel.problem, channel.refused = None, False
            node.wanted = True
            node.post(lambda: None)
            give_up_at = now_ms() + self._patience_ms(node)
            while not (self._came_up or self._is_hopeless(node)) and now_ms() < give_up_at:
                node.lock.wait(0.02)
            if not self._came_up:
                self._add("note", self._why_down(node), Note.LINK_DOWN)
                self.close()
                self._raise_if_refused(node)
            return self._came_up

    def close(self) -> None:
        if self._node:
            with self._node.lock:
                self._end_feed()
                self._node.wanted = False
                self._node.disconnect()

    def send(self, telegram: bytes) -> None:
        if self._node:
            self._node.send(telegram)

    def release(self) -> None:
        self.close()
        if self._node:
            self._node.stop()
            self._node = None

    def disturb(self, arguments: Mapping[str, Any]) -> Reply:
        """Begin a `fault` (with the `channel` to cut), end it with None, or only ask how it goes."""
        before, node = now_ms(), self._node
        if node is None:
            raise LinkError(f"{_NAME} is not open")
        with node.lock:
            if "fault" in arguments:
                self._interfere(node, arguments)
            heard = node.transport.heard_at.items()
            body: dict[str, Any] = {
                "live_channels": [index + 1 for index, at in heard if before - at < self._settings.tmax_ms]
            }
            if node.interference:
                facts = ("struck", "mended", "longest_pause_ms", "alive_at", "released_at", "reason")
                body |= {name: getattr(node.interference, name) for name in facts}
        return Reply(Interval(before, now_ms()), body=body)

    def _interfere(self, node: RastaNode, arguments: Mapping[str, Any]) -> None:
        node.interference = None
        node.transport.cut = {arguments["channel"] - 1} if "channel" in arguments else set()
        if arguments["fault"]:
            if not (node.endpoint and node.endpoint.safety.is_up):
                raise LinkError(f"{_NAME} went down before it could be disturbed")
            if arguments["fault"] == "silence":
                node.beat()  # so that the peer's timer starts from a known instant
            node.interference = Interference(arguments["fault"], self._settings, node.endpoint)

    def admit(self) -> bool:
        self._attempt_began, self._failure = now_ms(), None
        return True

    def handle(self, event: Event) -> None:
        assert self._node
        match event:
            case Connected():
                self._came_up = True
                self._node.lock.notify_all()
            case Received(message, missed_since) if self._feed:
                at = self._feed.stamp()
                early = at.early if missed_since is None else min(at.early, missed_since)
                self._feed.add(Arrival("sci", Interval(early, at.late), message))
            case Remark(text, note):
                self._add("note", text, note)
            case Disconnected(was_up=True):
                self._node.wanted = False
                self._stale_until = now_ms() + self._settings.tmax_ms
                self._add("note", str(event))
                self._add("sci_closed" if event.on_purpose else "sci_lost", str(event))
                self._end_feed()
            case Disconnected():
                self._failure = event
                self._refusal = event if event.by_peer else self._refusal
                self._node.wanted = self._node.wanted and not self._is_hopeless(self._node)
                self._node.lock.notify_all()

    def seen_empty(self, at: float) -> None:
        if self._feed:
            self._feed.seen_empty(at)

    def broke(self, error: Exception) -> None:
        (self._feed or self._inbox.feed(_NAME)).fail(f"{_NAME} broke: {error!r}")

    def _add(
        self, kind: Literal["note", "sci_closed", "sci_lost"], text: str, note: Note | None = None
    ) -> None:
        if self._feed:
            # The judge excuses a delay after a retransmission, but not after one that a case has injected.
            injected = self._node and self._node.interference
            label = "RaSTA, disturbed on purpose" if injected else "RaSTA"
            note = None if injected and note is not Note.LINK_DOWN else note
            self._feed.add(Arrival(kind, self._feed.stamp(), body={"text": f"{label}: {text}"}, note=note))

    def _end_feed(self) -> None:
        if self._feed:
            self._feed.close()
            self._feed = None

    def _patience_ms(self, node: RastaNode) -> float:
        settings = self._settings
        if node.is_client:
            return 3 * (settings.tmax_ms + settings.reconnect_ms) + SET_UP_LIMIT_MS
        # The device's attempt may just have gone unheard; it then times out, and pauses for 1.2 Tmax.
        return 2.5 * settings.tmax_ms + settings.reconnect_ms

    def _is_hopeless(self, node: RastaNode) -> bool:
        channels = node.transport.channels
        if all(channel.refused for channel in channels):
            return True
        if self._failure and self._failure.reason == Reason.VERSION_NOT_ACCEPTED:
            return True
        if not node.is_client:
            return False
        if self._failure:
            return self._attempt_began >= self._stale_until
        unreachable = all(channel.problem and not channel.is_open for channel in channels)
        return unreachable and now_ms() >= self._stale_until

    def _why_down(self, node: RastaNode) -> str:
        if self._refusal:
            return f"{self._refusal} before the connection was up"
        if all(channel.problem for channel in node.transport.channels):
            return "; ".join(node.transport.problems())
        return "no valid answer came, as with any wrong setting; see `tds-conformance probe`"

    def _raise_if_refused(self, node: RastaNode) -> None:
        self._inbox.check()
        if any(channel.refused for channel in node.transport.channels):
            raise LinkError(f"no RaSTA connection: {'; '.join(node.transport.problems())}")
        if self._failure and self._failure.reason == Reason.VERSION_NOT_ACCEPTED:
            raise LinkError(f"no RaSTA connection: {self._failure}; see sci.rasta.version")
