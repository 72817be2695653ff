"""A simulation in the suite's own process: the bench protocol with no link under it."""

from tds_adapters.virtual_time import VirtualTimeDevice
from tds_core.ports import Message, Simulation


class InProcessDevice(VirtualTimeDevice):
    def __init__(self, simulation: Simulation) -> None:
        super().__init__(_DirectBench(simulation))


class _DirectBench:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation

    def exchange(self, request: Message) -> list[Message]:
        return self._simulation.handle(request)

    def open(self) -> None:
        """There is nothing to connect."""

    def close(self) -> None:
        """There is nothing to release."""
