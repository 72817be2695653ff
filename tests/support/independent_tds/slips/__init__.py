"""The hooks of the further, subtle, firmware, product and vendor faults, as layers over the sound parts.

Without a fault they change nothing.
"""

from support.independent_tds.slips import circuits, connection, tdps
from support.independent_tds.slips.commands import CommandSlips
from support.independent_tds.slips.counting import CountingSlips
from support.independent_tds.slips.firmware_elements import FirmwareCircuit, FirmwareTdp
from support.independent_tds.slips.firmware_pdi import FirmwarePdi
from support.independent_tds.slips.firmware_sections import FirmwareCommands, FirmwareCounting, FirmwareStatus
from support.independent_tds.slips.interference import InterferingCircuit, InterferingCounter, InterferingTdp
from support.independent_tds.slips.leftovers import LeftoverCircuit, LeftoverCounter, LeftoverTdp
from support.independent_tds.slips.limits import LimitCircuit, LimitCounter, LimitPdi, LimitTdp
from support.independent_tds.slips.phases import PhaseCircuit, PhaseCounter, PhasePdi
from support.independent_tds.slips.product_elements import ProductCircuit, ProductTdp
from support.independent_tds.slips.product_pdi import ProductPdi
from support.independent_tds.slips.product_sections import ProductCommands, ProductCounting, ProductStatus
from support.independent_tds.slips.recovery import RecoverySlips
from support.independent_tds.slips.reporting import ReportingSlips
from support.independent_tds.slips.sweeping import SweepingSlips
from support.independent_tds.slips.vendor_elements import VendorCircuit, VendorTdp
from support.independent_tds.slips.vendor_pdi import VendorPdi
from support.independent_tds.slips.vendor_sections import VendorCommands, VendorCounting, VendorStatus

__all__ = ["FallibleCircuit", "FallibleCounter", "FalliblePdi", "FallibleTdp"]


class SubtleSlips(InterferingCounter, LeftoverCounter, PhaseCounter, LimitCounter):
    """The layers of `subtle_faults.py` for an axle counter section."""


class FirmwareSlips(FirmwareCounting, FirmwareCommands, FirmwareStatus):
    """The layers of `firmware_faults.py` for an axle counter section."""


class ProductSlips(ProductCounting, ProductCommands, ProductStatus):
    """The layers of `product_faults.py` for an axle counter section."""


class VendorSlips(VendorCounting, VendorCommands, VendorStatus):
    """The layers of `vendor_faults.py` for an axle counter section."""


class FallibleCounter(
    VendorSlips,
    ProductSlips,
    FirmwareSlips,
    SubtleSlips,
    CountingSlips,
    CommandSlips,
    SweepingSlips,
    RecoverySlips,
    ReportingSlips,
):
    """An axle counter section with all its layers."""


class FallibleCircuit(
    VendorCircuit,
    ProductCircuit,
    FirmwareCircuit,
    InterferingCircuit,
    LeftoverCircuit,
    PhaseCircuit,
    LimitCircuit,
    circuits.FallibleCircuit,
):
    """A track circuit with all its layers."""


class FallibleTdp(
    VendorTdp, ProductTdp, FirmwareTdp, InterferingTdp, LeftoverTdp, LimitTdp, tdps.FallibleTdp
):
    """A train detection point with all its layers."""


class FalliblePdi(VendorPdi, ProductPdi, FirmwarePdi, PhasePdi, LimitPdi, connection.FalliblePdi):
    """The PDI connection with all its layers."""
