"""SDI-TDS: judging a device's diagnostic model, its behaviour, and its agreement with SCI."""
