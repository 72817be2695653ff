"""The architecture page is true, and no files import each other in a circle."""

import graphlib
import re
import subprocess
import sys
import tomllib

import grimp

from support.checkout import ROOT

PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
LINTER = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"]


def allowed_by_the_linter(package):
    allowed = set(LINTER["root_packages"])
    for contract in LINTER["contracts"]:
        if contract["type"] == "layers":
            layers = [layer.split(" | ") for layer in contract["layers"]]
            level = next(level for level, layer in enumerate(layers) if package in layer)
            allowed &= {lower for layer in layers[level + 1 :] for lower in layer}
        elif package in contract["source_modules"]:
            allowed -= set(contract["forbidden_modules"])
    return allowed


def test_import_linter_allows_exactly_the_imports_of_the_table():
    rows = re.findall(r"^\| `(\w+)/` \| `(tds_\w+)` \|[^|]+\|([^|]*)\|$", PAGE, re.MULTILINE)
    packages = {folder: package for folder, package, _ in rows}
    assert sorted(packages.values()) == LINTER["root_packages"]
    for _, package, imports in rows:
        folders = packages if imports.strip() == "all" else ["core", *re.findall(r"`(\w+)`", imports)]
        assert {packages[folder] for folder in folders} - {package} == allowed_by_the_linter(package), package


def test_every_path_on_the_page_exists():
    paths = re.findall(r"`((?:\w+/){2,}[\w.]*)`", PAGE)
    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph(*LINTER["root_packages"], cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # raises CycleError, with the circle
    assert order.index("tds_execution.script") < order.index("tds_execution.runner")


def test_the_commands_import_nothing_heavy_until_they_run():
    code = "import sys, tds_conformance.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60).split()
    assert {"pydantic", "gherkin", "asyncua", "openpyxl", "tds_execution", "tds_reports"}.isdisjoint(loaded)
