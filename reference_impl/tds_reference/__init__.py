"""The reference TDS: the state machines of Eu.Doc.43 v4.2 as data, and their engine. It does no I/O."""

from tds_reference.device import ReferenceDevice
from tds_reference.machines import TABLES
from tds_reference.options import LEGAL_VARIANTS, Options

__all__ = ["LEGAL_VARIANTS", "TABLES", "Options", "ReferenceDevice"]
