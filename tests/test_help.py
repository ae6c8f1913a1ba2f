"""Everything public has a docstring, and the examples in the docstrings run."""

import doctest
import importlib
import inspect
import pkgutil

import pytest
from click.testing import CliRunner

import siph
from siph.cli import main

PACKAGES = [siph, siph.intensities, siph.scalings, siph.diagnostics, siph.laws]
MODULES = [
    module.name
    for module in pkgutil.walk_packages(siph.__path__, "siph.")
    if not module.name.startswith(("siph.dashboard", "siph.__main__"))
]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_what_is_public_has_a_docstring(package):
    missing = []
    for name in package.__all__:
        thing = getattr(package, name)
        documented = inspect.isfunction(thing) or inspect.isclass(thing)
        # A dataclass without one gets its signature instead.
        if documented and (thing.__doc__ or f"{name}(").startswith(f"{name}("):
            missing.append(name)
        for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            is_member = inspect.isroutine(value) or isinstance(value, property)
            if is_member and not member.startswith("_") and not inspect.getdoc(value):
                missing.append(f"{name}.{member}")
    assert missing == []


def test_the_examples_run():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def test_the_version_is_one():
    assert siph.__version__ in CliRunner().invoke(main, ["--version"]).output
