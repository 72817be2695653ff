pytest_plugins = ["tds_conformance.pytest_plugin"]
