"""The command line, the pytest plug-in, and the wiring of the other packages."""
