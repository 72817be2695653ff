"""Faults of the user and of the test set-up. A fault of the device is a verdict, never an exception."""


class UsageError(Exception):
    """A bad command line or input file. The message names the cause; the exit code is 2."""


class LinkError(Exception):
    """The bench or a link broke, or did not keep to its protocol."""


class WriteError(Exception):
    """The evidence could not be written, as on a full disk. The exit code is 4."""
