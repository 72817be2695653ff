"""The reference TDS: one reading of the model, behind the bench protocol. It does no I/O."""

from tds_reference.device import ReferenceDevice

__all__ = ["ReferenceDevice"]
