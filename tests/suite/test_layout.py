"""import-linter holds the packages to the architecture page. This holds the files inside them."""

import graphlib
import tomllib

import grimp

from support.checkout import ROOT


def test_no_files_import_each_other_in_a_circle():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    graph = grimp.build_graph(*settings["tool"]["importlinter"]["root_packages"], cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # raises CycleError, with the circle
    assert order.index("tds_execution.script") < order.index("tds_execution.runner")
