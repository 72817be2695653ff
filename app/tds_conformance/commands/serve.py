"""`serve`: the reference as a device on real links."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tds_core.errors import UsageError

if TYPE_CHECKING:
    from collections.abc import Collection
    from ssl import SSLContext

    from tds_core.profile import Link


def command(
    profile: Annotated[Path, typer.Option(metavar="FILE", help="The device to be, and its links.")],
    bench_link: Annotated[
        str | None, typer.Option(metavar="LINK", help="The device's end of the bench link, if it differs.")
    ] = None,
    sci_link: Annotated[
        str | None, typer.Option(metavar="LINK", help="The device's end of the SCI link, if it differs.")
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For https: a PEM file with certificate and key.")
    ] = None,
) -> None:
    """Offer the reference TDS as the device that a profile describes, until Ctrl-C."""
    import gc
    import signal
    import sys
    from contextlib import ExitStack, suppress

    from tds_adapters.serving.server import serve
    from tds_core.profile import load_profile
    from tds_core.profile.links import BENCH_KINDS, SCI_KINDS
    from tds_reference import ReferenceDevice

    described = load_profile(profile)
    bench = _link("--bench-link", bench_link or described.bench.link, BENCH_KINDS)
    sci = _link("--sci-link", sci_link or described.sci.link, SCI_KINDS)
    reference = ReferenceDevice(described)
    with suppress(KeyboardInterrupt), ExitStack() as running:
        # SIGINT too, because a shell starts its background jobs with that signal ignored.
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, signal.default_int_handler)
        if described.diagnostics:
            from tds_adapters.diagnostics.server import publish
            from tds_reference.diagnostics.values import ReferenceDiagnostics

            running.enter_context(publish(described, ReferenceDiagnostics(described, reference)))
        tls = _tls(certificate) if certificate else None
        gc.freeze()  # A collection over everything imported would make the device answer late.
        ended = running.enter_context(serve(described, reference, bench_link=bench, sci_link=sci, tls=tls))
        ready = f"ready: bench {bench.text}, SCI {sci.text}, {described.bench.clock} clock"
        print(ready, file=sys.stderr if bench.kind == "stdio" else sys.stdout, flush=True)
        while not ended.wait(0.5):  # On Windows Ctrl-C cannot end a wait without a timeout.
            pass


def _link(option: str, text: str, kinds: "Collection[str]") -> "Link":
    from tds_core.profile import parse_link

    try:
        return parse_link(text, kinds)
    except ValueError as error:
        raise UsageError(f"{option}: {error}") from None


def _tls(certificate: Path) -> "SSLContext":
    import ssl

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(certificate, password="")
    except OSError as error:
        why = (
            "it must hold a certificate and its unencrypted key"
            if isinstance(error, ssl.SSLError)
            else error.strerror
        )
        raise UsageError(f"--certificate {certificate}: {why}") from None
    return context
