"""The tests can be installed on the oldest Python that the package supports."""

from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version

tomllib = pytest.importorskip("tomllib")
PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))


def test_no_requirement_is_held_to_a_series_that_needs_a_newer_python():
    oldest, checked = PROJECT["project"]["requires-python"].removeprefix(">="), []
    for requirement in map(Requirement, PROJECT["dependency-groups"]["test"]):
        installed = metadata.distribution(requirement.name)
        series = Version(installed.version).release[:2]
        floors = [Version(it.version) for it in requirement.specifier if it.operator == ">="]
        # With a lower floor, pip can fall back on an older release.
        if floors[0].release[:2] == series and (
            requirement.marker is None or requirement.marker.evaluate({"python_version": oldest})
        ):
            checked.append(requirement.name)
            assert oldest in SpecifierSet(installed.metadata.get("Requires-Python", "")), checked
    assert "cpmpy" in checked
