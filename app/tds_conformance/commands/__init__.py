"""One module for each command, holding a function called `command`.

Each imports what it needs inside that function, so that `--help` stays quick.
"""
