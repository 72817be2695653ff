"""A PDI handshake that goes on past each mismatch, so that one probe shows them all."""

from collections import deque
from collections.abc import Iterator

from tds_adapters.probing.probe_report import ProbeReport
from tds_core import telegrams as t
from tds_core.codec import MalformedTelegram, decode, describe, encode, unpad
from tds_core.errors import LinkError
from tds_core.ports import Arrival, Device, Note
from tds_core.profile import Profile
from tds_core.time_limits import PDI_TIMEOUT_MS
from tds_core.user_files import quoted

Status = t.OccupancyStatus | t.TdpStatus

RETRY_MS = 500
MOST_ARRIVALS = 20_000
_REFUSED = "the device does not accept a connection; check its address, and that it has finished booting"
_OLDER_DIALECTS = {45: "NeuPro", 47: "NeuPro", 48: "EULYNX before Baseline 4"}


class NoConnection(LinkError):
    """Not even the safe connection came up."""


class Handshake:
    def __init__(self, device: Device, profile: Profile, report: ProbeReport) -> None:
        self.device, self.profile, self.report = device, profile, report
        # What we send: the profile's values at first, and the device's own once it has named them.
        self.interlocking, self.tds = profile.sci.interlocking, profile.sci.tds
        self.version = profile.sci.pdi_version
        self.swapped = False
        self.unreadable: set[str] = set()  # the senders of malformed telegrams
        self._answer_ms = max(profile.sci.grace_ms, 500) + 2 * profile.sci.latency_ms
        self._unread: deque[Arrival] = deque()
        self._arrivals = 0
        self._connected = False
        self._why_down = ""  # what the link last said when it ended or did not come up
        self._noise = ""  # the link's last note on bytes that were no telegram

    def check_version(self, patience_ms: int) -> None:
        """Raises a LinkError that says why, unless the device ends up agreeing on a version."""
        deadline = self.device.now() + patience_ms
        corrections = 3  # of identifiers, byte order and version
        while True:
            offered = self._capabilities()
            problem = self._try_version_check()
            if problem is None:
                return
            if self._capabilities() != offered and corrections:
                corrections -= 1
            elif self.device.now() >= deadline:
                cause = f" ({self._why_down})" if self._why_down and not self._connected else ""
                raise (NoConnection if problem is _REFUSED else LinkError)(problem + cause)

    def read_statuses(self) -> dict[str, Status]:
        self._send(t.InitialisationRequest(self.interlocking, self.tds))
        statuses: dict[str, Status] = {}
        for telegram in self._telegrams(PDI_TIMEOUT_MS):
            if isinstance(telegram, Status):
                statuses[telegram.sender] = telegram
            elif isinstance(telegram, t.InitialisationCompleted):
                self._close(t.CloseReason.NORMAL_CLOSE)
                return statuses
            elif isinstance(telegram, t.ResetPdi | t.PdiNotAvailable):
                raise LinkError(f"the device broke off its initial report with {describe(telegram)}")
        ended = (
            "" if self._connected else f", and the connection ended ({self._why_down or 'no cause given'})"
        )
        raise LinkError(f"no Msg_Initialisation_Completed came; {len(statuses)} elements had reported{ended}")

    def _capabilities(self) -> tuple[object, ...]:
        return (self.interlocking, self.tds, self.version, self.swapped)

    def _try_version_check(self) -> str | None:
        """Sends one version check. Returns None on success, or else what went wrong."""
        self._connected = self._connected or self.device.open_sci()
        if not self._connected:
            self._pause()
            return _REFUSED
        check = t.VersionCheck(self.interlocking, self.tds, self.version)
        self._send(check)
        answer = self._answer()
        if answer is None and self._connected and not self.swapped:
            # A device with the other byte order may ignore all that it cannot read.
            self.device.send_sci(_swap(encode(check)))
            if self._answer() is not None and not self.swapped:
                self._close(t.CloseReason.NORMAL_CLOSE)  # it was only late, or has just booted
                self._pause()
        if isinstance(answer, t.VersionAnswer):
            return self._judge(answer)
        self._pause()
        if isinstance(answer, t.PdiNotAvailable):
            return "the device answers Msg_PDI_Not_Available: it is booting, in maintenance or in fallback"
        if answer is not None:
            return f"the device refuses the version check with {describe(answer)}"
        if not self._connected:
            return "the device closes the connection without answering the version check"
        if self._noise:
            return f"no usable answer to the version check; {self._noise}{self._framing_hint()}"
        return (
            f"no usable answer to the version check within {self._answer_ms} ms. A device may ignore"
            f" telegrams with other identifiers: check sci.tds ({quoted(self.tds)}) and sci.interlocking"
            f" ({quoted(self.interlocking)}){self._framing_hint()}"
        )

    def _framing_hint(self) -> str:
        if self.profile.sci.link in ("bench", "rasta"):
            return ""
        return ". Each telegram must follow its length, as two bytes, little-endian and not swapped"

    def _answer(self) -> t.Telegram | None:
        kinds = t.VersionAnswer | t.ResetPdi | t.PdiNotAvailable
        return next((each for each in self._telegrams(self._answer_ms) if isinstance(each, kinds)), None)

    def _judge(self, answer: t.VersionAnswer) -> str | None:
        sci = self.profile.sci
        if answer.version != sci.pdi_version:
            self.report.mismatch(
                f"the device has PDI version {answer.version}, but sci.pdi_version is {sci.pdi_version}"
            )
        if answer.result is t.VersionResult.MISMATCH:
            refused, self.version = self.version, answer.version
            self._close(t.CloseReason.OTHER_VERSION_REQUIRED)
            self._pause()
            return f"the device refuses PDI version {refused}, and gives its own as {answer.version}"
        checksum = answer.checksum.hex()
        self.report.seen(f"{self.tds}: PDI version {answer.version}, checksum {checksum or 'empty'}")
        if sci.checksum not in (None, checksum):
            self.report.mismatch(
                f"the device's checksum is {checksum or 'empty'}, but sci.checksum is {sci.checksum}"
            )
        return None

    def _send(self, telegram: t.Telegram) -> None:
        self.device.send_sci(_swap(encode(telegram)) if self.swapped else encode(telegram))

    def _close(self, reason: t.CloseReason) -> None:
        self._send(t.ClosePdi(self.interlocking, self.tds, reason))

    def _pause(self) -> None:
        until = self.device.now() + RETRY_MS
        while self.device.now() < until:
            for _ in self._telegrams(until - self.device.now()):
                pass

    def _telegrams(self, within_ms: float) -> Iterator[t.Telegram]:
        """Yields the telegrams that can be decoded, until the time is over or the connection ends."""
        until = self.device.now() + within_ms
        while True:
            self._unread.extend(() if self._unread else self.device.wait(until))
            if not self._unread:
                return
            self._arrivals += 1
            if self._arrivals > MOST_ARRIVALS:
                raise LinkError(f"the device floods the link: more than {MOST_ARRIVALS} messages")
            arrival = self._unread.popleft()
            if arrival.kind in ("sci_closed", "sci_lost") or arrival.note is Note.LINK_DOWN:
                self._why_down = arrival.body.get("text", "")
            if arrival.kind in ("sci_closed", "sci_lost"):
                self._connected = False
                return
            if arrival.note is Note.RUBBISH:
                self._noise = arrival.body["text"]
            if arrival.kind == "sci" and (telegram := self._read(arrival.telegram)):
                self._compare_identifiers(telegram)
                yield telegram
            if not self._unread and self.device.now() > until:
                return

    def _read(self, data: bytes) -> t.Telegram | None:
        if len(data) > 2 and data[1] == 0 and data[2] != 0:
            self.swapped = True
            self.report.mismatch(
                "the two bytes of the message type are swapped: the device writes it big-endian,"
                " but SCI is little-endian (Eu.Doc.92)"
            )
            data = _swap(data)
        try:
            return self.profile.respell(decode(data))
        except MalformedTelegram as error:
            self.unreadable.add(unpad(data[3:23]))
            dialect = _OLDER_DIALECTS.get(len(data)) if data[1:3] == b"\x07\x00" else None
            hint = f"; that is its length in {dialect}, which the suite does not test" if dialect else ""
            self.report.mismatch(f"malformed telegram: {error}{hint}")
            return None

    def _compare_identifiers(self, telegram: t.Telegram) -> None:
        sci = self.profile.sci
        from_element = isinstance(telegram, Status | t.CommandRejected | t.FcPFailed | t.FcPAFailed)
        if isinstance(telegram, t.VersionCheck):
            self.report.mismatch("the version check comes back: the line echoes, or ends at an interlocking")
        elif not isinstance(telegram, t.AdditionalInformation):
            self.interlocking = self._compare("sci.interlocking", sci.interlocking, telegram.receiver)
            if not from_element:
                self.tds = self._compare("sci.tds", sci.tds, telegram.sender)

    def _compare(self, key: str, declared: str, used: str) -> str:
        if used != declared:
            padding = '; it must fill an identifier up with "_"' if used != used.strip("\0 ") else ""
            self.report.mismatch(f"the device uses {quoted(used)}, but {key} is {quoted(declared)}{padding}")
        return used


def _swap(data: bytes) -> bytes:
    return data[:1] + data[2:3] + data[1:2] + data[3:]
