"""A server with little room for monitored items is judged like any other, or not at all."""

import pytest
from asyncua import ua
from asyncua.server.internal_session import InternalSession

from support.diagnostic_servers import example, findings, with_verdict
from tds_adapters.diagnostics.client import OpcUaLink
from tds_adapters.diagnostics.server import publish
from tds_reference import ReferenceDevice
from tds_reference.diagnostics.values import ReferenceDiagnostics


@pytest.fixture(scope="module")
def profile():
    served = example()
    with publish(served, ReferenceDiagnostics(served, ReferenceDevice(served))):
        yield served


def judged(profile, sampling_ms, room, *, refuses_whole_call=False):
    create = InternalSession.create_monitored_items

    async def create_few(session, request):
        asked = request.ItemsToCreate
        if refuses_whole_call and len(asked) > room:
            raise ua.uaerrors.BadTooManyOperations
        request.ItemsToCreate = asked[:room]
        results = await create(session, request)
        for result in results:
            result.RevisedSamplingInterval = sampling_ms
        full = ua.MonitoredItemCreateResult(StatusCode=ua.StatusCode(ua.StatusCodes.BadTooManyMonitoredItems))
        return [*results, *[full] * len(asked[room:])]

    link = OpcUaLink(profile.diagnostics, profile.folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(InternalSession, "create_monitored_items", create_few)
        try:
            return findings(profile, link.connect())
        finally:
            link.close()


@pytest.fixture(scope="module")
def sampled_rows(profile):
    rows = with_verdict("fail", judged(profile, 5000, room=1000))
    assert len(rows) > 20
    return rows


@pytest.mark.parametrize("refuses_whole_call", [False, True])
def test_slow_sampling_fails_the_same_rows_with_room_for_two(profile, sampled_rows, refuses_whole_call):
    found = judged(profile, 5000, room=2, refuses_whole_call=refuses_whole_call)
    assert with_verdict("fail", found) == sampled_rows


def test_quick_sampling_passes_with_room_for_two(profile):
    found = judged(profile, 250, room=2)
    assert with_verdict("pass", found) == found.keys()


def test_an_interval_that_was_not_measured_is_no_pass(profile, sampled_rows):
    found = judged(profile, 250, room=0)
    assert (with_verdict("inconclusive", found), with_verdict("fail", found)) == (sampled_rows, set())
