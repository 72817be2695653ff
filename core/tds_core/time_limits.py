"""The time limits that the specifications set, in milliseconds."""

NOTICE_MS = 500  # a device may notice a stimulus this late (OP-24)
PDI_TIMEOUT_MS = 20_000  # Con_tmax_PDI_Connection
