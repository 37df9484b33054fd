"""The tests' own environment holds more than a user's, so a missing requirement would show nowhere else."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.processes import ROOT


def by_name(lines):
    return {canonicalize_name(each.name): each for each in map(Requirement, lines)}


DECLARED = by_name(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
PINNED = by_name(line for line in (ROOT / "requirements.txt").read_text().splitlines() if line[:1].isalpha())


def imported_packages():
    for path in (ROOT / "console").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (each.name.partition(".")[0] for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


def with_what_it_needs(name, extras):
    yield name
    for each in map(Requirement, requires(name) or ()):
        if not each.marker or any(each.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            yield from with_what_it_needs(canonicalize_name(each.name), each.extras)


def test_the_package_declares_what_it_imports():
    # Only pytest loads the module that imports pytest.
    foreign = set(imported_packages()) - sys.stdlib_module_names - {"console", "pytest"}
    owners = packages_distributions()
    assert [name for name in foreign if DECLARED.keys().isdisjoint(map(canonicalize_name, owners[name]))] == []


def test_the_demo_installs_what_the_package_needs_and_no_more():
    needed = {each for name, declared in DECLARED.items() for each in with_what_it_needs(name, declared.extras)}
    # Only older Pythons need this one.
    assert needed | {"typing-extensions"} == set(PINNED)
    for name, declared in DECLARED.items():
        [pin] = PINNED[name].specifier
        assert pin.version in declared.specifier
