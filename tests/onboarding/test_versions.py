"""The versions that the package and its recipes ask for are ones that work."""

import re
import tomllib

from packaging.requirements import Requirement

from support.checkout import EXAMPLES, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_typst_release_that_crashes_is_ruled_out():
    typst = next(each for each in map(Requirement, PROJECT["dependencies"]) if each.name == "typst")
    assert list(typst.specifier.filter(["0.15.0", "0.15.2"])) == ["0.15.2"]


def test_the_github_recipe_uses_actions_that_github_still_runs():
    recipe = (EXAMPLES / "ci" / "github-actions.yml").read_text(encoding="utf-8")
    used = {action: int(major) for action, major in re.findall(r"uses: actions/([\w-]+)@v(\d+)", recipe)}
    least = {"checkout": 5, "setup-python": 6, "upload-artifact": 6}
    assert [action for action in least if used[action] < least[action]] == []


def test_the_readme_and_the_package_claim_the_same_pythons():
    claimed = [each.rpartition(" ")[2] for each in PROJECT["classifiers"] if "Python :: 3." in each]
    assert claimed == ["3.11", "3.12", "3.13", "3.14"]
    assert f"Python {claimed[0]} to {claimed[-1]}" in (ROOT / "README.md").read_text(encoding="utf-8")
