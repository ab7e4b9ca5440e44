import ast
import re

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "aggfc"
FOLDERS = sorted(path.parent for path in PACKAGE.rglob("__init__.py"))
ROWS = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "architecture.md").read_text("utf-8"), re.M)
LAYERS = {
    tuple(name.split("/")): depth
    for depth, row in enumerate(ROWS)
    for name in re.findall(r"`([\w/]+?)/?`", row)
}


def layer(parts):
    return LAYERS.get(tuple(parts[:2]), LAYERS[parts[0],])


def modules(folder):
    return [path.stem for path in folder.glob("*.py") if not path.stem.startswith("__")]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way_through_the_documented_layers():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts
        if own[0].startswith("__"):
            continue
        for name in imported(path):
            package, *parts = name.split(".")
            # A folder's `__init__` is the way in to its stages.
            if package == "aggfc" and own != (parts[0], "__init__"):
                assert layer(parts) <= layer(own), f"{'.'.join(own)} imports {name}"


def test_the_documented_tree_is_the_real_one():
    folders = {folder.relative_to(PACKAGE).parts[:2] for folder in FOLDERS[1:]}
    assert set(LAYERS) == folders | {(name,) for name in modules(PACKAGE)}
    assert {path.parent for path in PACKAGE.rglob("*.py")} == set(FOLDERS)
    assert len(modules(PACKAGE)) <= 6


@pytest.mark.parametrize("folder", FOLDERS[1:], ids=lambda folder: folder.name)
def test_a_folder_is_small_and_its_docstring_names_every_file(folder):
    guide = ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))) or ""
    assert len(modules(folder)) <= 13
    assert [name for name in modules(folder) if f"`{name}`" not in guide] == []


def test_the_tests_mirror_the_tree():
    for path in (ROOT / "tests").rglob("test_*.py"):
        assert PACKAGE / path.parent.relative_to(ROOT / "tests") in FOLDERS, path
