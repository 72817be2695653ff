"""SDI-TDS over OPC UA: the client, and the reference's diagnostics. Importing this loads no OPC UA stack."""
