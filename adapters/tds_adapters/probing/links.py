"""Each link in turn. One that fails does not keep the others from being tried."""

from tds_adapters.connect import open_device
from tds_adapters.probing.comparing import compare_capabilities, compare_elements
from tds_adapters.probing.handshake import Handshake, NoConnection
from tds_adapters.probing.probe_report import ProbeReport, listed
from tds_core.errors import LinkError
from tds_core.ports import Device
from tds_core.profile import Profile
from tds_core.profile.connections import Bench
from tds_core.profile.diagnostics import Diagnostics
from tds_core.profile.secrets import public_link


def probe(profile: Profile, wait_ms: int) -> int:
    """Returns the exit code."""
    report = ProbeReport()
    device = open_device(profile)
    try:
        has_bench = _probe_bench(device, profile, report)
        tunnelled = profile.sci.link == "bench"
        report.link("SCI", "through the bench" if tunnelled else public_link(profile.sci.link))
        if has_bench:
            _probe_sci(device, profile, wait_ms, report)
        elif tunnelled:
            report.note("not tried, as the bench carries it")
        else:
            device.detach()
            device = open_device(_without_rig(profile))
            _probe_sci(device, profile, wait_ms, report, attach=True)
    finally:
        device.detach()
    if profile.diagnostics:
        _probe_diagnostics(profile, profile.diagnostics, report)
    return report.conclude()


def _without_rig(profile: Profile) -> Profile:
    """Returns the profile with a person as its bench, who needs no connection and is asked nothing."""
    return profile.model_copy(update={"bench": Bench(link="operator")})


def _probe_bench(device: Device, profile: Profile, report: ProbeReport) -> bool:
    report.link("Bench", public_link(profile.bench.link))
    try:
        capabilities = device.attach()
        compare_capabilities(capabilities, profile, report)
        if (
            "state" in capabilities.ops - capabilities.by_hand
            and not (reply := device.request("state", {})).error
        ):
            report.seen(f"the device is in the state {reply.body['state']}")
    except LinkError as error:
        report.failure(str(error))
        return False
    return True


def _probe_sci(
    device: Device,
    profile: Profile,
    wait_ms: int,
    report: ProbeReport,
    *,
    attach: bool = False,
    diagnose: bool = True,
) -> None:
    handshake = Handshake(device, profile, report)
    # Simulated time costs nothing, so such a device gets all the time that it may need.
    patience_ms = profile.product.boot_ms + 30_000 if profile.bench.clock == "virtual" else wait_ms
    try:
        if attach:
            device.attach()
        handshake.check_version(patience_ms)
        compare_elements(handshake.read_statuses(), handshake.unreadable, profile, report)
    except NoConnection as error:
        causes: list[str] = []
        if profile.sci.link == "rasta" and diagnose:
            from tds_adapters.rasta.diagnose import explain_silence

            device.detach()  # the diagnosis needs the same ports
            causes = explain_silence(profile)
            if not causes:
                report.note("the device answered only a later call, as SBB's stack does after a wrong one")
                _probe_sci(device, profile, wait_ms, report, attach=True, diagnose=False)
                return
        report.failure(str(error))
        for cause in causes:
            report.note(cause)
    except LinkError as error:
        report.failure(str(error))


def _probe_diagnostics(profile: Profile, settings: Diagnostics, report: ProbeReport) -> None:
    from tds_adapters.diagnostics.client import OpcUaLink
    from tds_core.server_layout import ServerLayout

    report.link("Diagnostics", public_link(settings.link))
    link = OpcUaLink(settings, profile.folder)
    try:
        layout = ServerLayout(profile, link.connect())
    except LinkError as error:
        report.failure(str(error))
        return
    finally:
        link.close()
    missing = [name for name, element in profile.elements.items() if not layout.node_of(element)]
    report.seen(f"{len(profile.elements) - len(missing)} of the {len(profile.elements)} declared elements")
    if layout.survey.no_events:
        report.note(layout.survey.no_events)
    if layout.other_version:
        report.mismatch(
            f"the server's names are those of version {layout.other_version},"
            f" but diagnostics.version is {settings.version}"
        )
    if missing:
        report.mismatch(f"declared, but not there exactly once on the server: {listed(missing)}")
