"""`pytest features`: the cases of `tds-conformance run`, as pytest-bdd scenarios.

Nothing else of the suite is imported unless features are asked for, so other tests do not pay for it.
"""

import gc
from pathlib import Path

import pytest

from tds_core.errors import UsageError
from tds_core.text import printable


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("tds-conformance")
    group.addoption("--profile", type=Path, metavar="FILE", help="the device to test; default: the reference")
    group.addoption(
        "--select", action="append", default=[], metavar="PATTERN", help="as for `tds-conformance run`"
    )


def pytest_sessionstart(session: pytest.Session) -> None:
    config = session.config
    try:
        if root := _features_folder(config):
            gc.set_threshold(200_000, 50)  # the plan is many small objects that all stay alive
            from tds_conformance.pytest_plugin import steps
            from tds_conformance.pytest_plugin.front_end import FrontEnd
            from tds_conformance.pytest_plugin.verdicts import VerdictReporter

            config.pluginmanager.register(FrontEnd(config, root))
            config.pluginmanager.register(steps)
            config.pluginmanager.register(VerdictReporter())
    except UsageError as error:
        pytest.exit(printable(str(error), keep_lines=True), returncode=2)


def _features_folder(config: pytest.Config) -> Path | None:
    """Returns the folder `features` if the command line names it or a part. Only then is a device used."""
    paths = [(config.invocation_params.dir / word.partition("::")[0]).resolve() for word in config.args]
    nearest = (
        next((each for each in (path, *path.parents) if each.name == "features"), None) for path in paths
    )
    # A checkout may itself lie in a folder of that name; its tests are no features.
    roots = {root for root in nearest if root and root not in config.rootpath.resolve().parents}
    if len(roots) > 1:
        raise UsageError("name one folder `features` at a time")
    if not roots and (config.getoption("profile") or config.getoption("select")):
        raise UsageError("--profile and --select are for the features: pytest features --profile FILE")
    return roots.pop() if roots else None
